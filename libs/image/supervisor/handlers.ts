// How a service takes a supervisor call: by a table with a handler for each entry that it owns, and named arguments.
import type { Body, Draft } from "../../events/event.js";
import type { SegmentName, SharedFile } from "../../events/messages.js";
import type { ServiceName } from "../../events/writers.js";
import type { Address } from "../../machine/contract.js";
import { type EntryName, type EntryOwnedBy, entryNamed, type Parameter, type ParametersOf } from "./entries.js";

export type Call = Body<"SupervisorCalled">;

export interface PlaceArgument {
  segment: SegmentName;
  offset: number;
  /** Names the segment's words: the same for all processes that share them. */
  contents: string;
  shared: SharedFile | undefined;
}

interface Values {
  text: string;
  word: number;
  result: Address;
  pair: Address;
  place: PlaceArgument;
  label: Address;
}

export type Arguments<Name extends EntryName> = {
  [Each in keyof ParametersOf<Name>]: Values[ParametersOf<Name>[Each] & Parameter];
};

/** The compiler refuses such a table if it lacks one of the service's entries, or has another's. */
export type EntryHandlers<Service extends ServiceName, Subject> = {
  [Name in EntryOwnedBy<Service>]: (subject: Subject, args: Arguments<Name>, call: Call) => Draft[];
};

/** Nothing, for another service's entry or a call whose arguments the CPU has refused. */
export function handleCall<Service extends ServiceName, Subject>(
  handlers: EntryHandlers<Service, Subject>,
  subject: Subject,
  call: Call,
): Draft[] {
  type AnyHandler = (subject: Subject, args: unknown, call: Call) => Draft[];
  const handler = (handlers as Record<string, AnyHandler | undefined>)[call.entry];
  return handler && !call.refused ? handler(subject, argumentsOf(call), call) : [];
}

/** An event holds the arguments in a list for each kind. This gives them their names again. */
export function argumentsOf<Name extends EntryName>(call: Call): Arguments<Name> {
  const taken = { texts: 0, numbers: 0, outputs: 0 };
  const named: Record<string, unknown> = {};
  for (const { name, kind } of entryNamed(call.entry).list) {
    if (kind === "text") named[name] = call.texts[taken.texts++];
    else if (kind === "word") named[name] = call.numbers[taken.numbers++];
    else if (kind === "label") named[name] = call.start;
    else if (kind === "place") named[name] = placeOf(call);
    else named[name] = call.outputs[taken.outputs++];
  }
  return named as Arguments<Name>;
}

function placeOf({ place, placeOffset, placeContents, placeShared }: Call): Partial<PlaceArgument> {
  return { segment: place, offset: placeOffset, contents: placeContents, shared: placeShared };
}
