// Supervisor calls. The CPU logs each one, carries out those that it owns, and applies every answer.
import type { Blobs } from "../../libs/events/blobs.js";
import { type Draft, draft, type Event } from "../../libs/events/event.js";
import { imageAfter } from "../../libs/image/apply.js";
import { offsetOfKey, segmentOfKey } from "../../libs/image/blocks.js";
import { type Image, imageMessage, stackIndex } from "../../libs/image/image.js";
import { objectOf } from "../../libs/image/objects.js";
import { nameOf } from "../../libs/image/segments.js";
import type { Slice } from "../../libs/image/slice.js";
import { segmentAt } from "../../libs/image/space.js";
import { segmentsInUse } from "../../libs/image/stack/traceback.js";
import { entryNamed } from "../../libs/image/supervisor/entries.js";
import { type Call, type EntryHandlers, handleCall } from "../../libs/image/supervisor/handlers.js";
import { answered } from "../../libs/image/supervisor/problems.js";
import { procedureAt } from "../../libs/object/lookup.js";
import { applied } from "./changes.js";
import { halt, unload } from "./halting.js";
import { withCallAdvice } from "./problems.js";
import type { Process } from "./state.js";

interface Caller {
  process: Process;
  /** The image at the end of the slice that made the call. Most calls do without it. */
  image(): Image;
  blobs: Blobs;
}

const HANDLERS: EntryHandlers<"cpu", Caller> = {
  exit: ({ process, image }, { code }) => unload(process, image(), code),
  pause: ({ process, image, blobs }) => halt(process, image(), blobs, "pause"),
  length: ({ image }, { place }) =>
    place.shared ? [] : [answered("length", [[segmentAt(image(), place.segment.index).length]])],
  set_length: ({ image }, { place, words }) =>
    place.shared ? [] : [resized(image(), place.segment.index, words), answered("set_length")],
};

export function onSupervisorCall(process: Process, slice: Slice, call: Call, blobs: Blobs): Draft[] {
  const image = (): Image => imageAfter(process.image, slice.body);
  if (call.refused && !call.errorReturn) {
    return [draft("SupervisorCalled", call), ...halt(process, image(), blobs, "error", withCallAdvice(call.refused))];
  }
  const logged = logCall(call, image, blobs);
  const handled = handleCall(HANDLERS, { process, image, blobs }, call);
  return handled.length === 0 ? logged : [...logged, ...handled];
}

function logCall(call: Call, image: () => Image, blobs: Blobs): Draft[] {
  switch (call.refused ? undefined : entryNamed(call.entry).attaches) {
    case "inUse":
      return [draft("SupervisorCalled", { ...call, inUse: segmentsInUse(image(), blobs) })];
    case "inheritance":
      return [...shareStack(image()), draft("SupervisorCalled", { ...call, ...inheritanceOf(image(), call, blobs) })];
    default:
      return [draft("SupervisorCalled", call)];
  }
}

/** Stores the results, takes the error return, or suspends the process. */
export function onCallAnswered(process: Process, { body: answer }: Event<"CallAnswered">, blobs: Blobs): Draft[] {
  const { image, call } = process;
  if (!call) return [];
  if (answer.cancelled) return halt(process, image, blobs, "stop");
  if (answer.problem && (answer.fatal || !call.errorReturn)) {
    return halt(process, image, blobs, "error", withCallAdvice(answer.problem));
  }
  const stores = answer.results.map(({ words }, at) => ({ ...call.outputs[at], values: words }));
  return [applied(image, { $case: "replied", value: { stores, transfer: answer.problem && call.errorReturn } })];
}

function resized(image: Image, segment: number, length: number): Draft {
  return applied(image, { $case: "resized", value: { segment, length } });
}

/** From the first fork on, the stack's pages go through the pager, as a data segment's do. */
function shareStack(image: Image): Draft[] {
  const stack = segmentAt(image, stackIndex(image));
  if (stack.shared) return [];
  const written = [...image.blocks.keys()].filter((key) => segmentOfKey(key) === stack.index);
  const pages = [...new Set(written.map((key) => Math.floor(offsetOfKey(key) / image.pageWords)))];
  const shared = { segment: nameOf(stack), length: stack.length, pages };
  return [applied(image, { $case: "stackShared", value: shared }), draft("StackShared", shared)];
}

function inheritanceOf(image: Image, { start }: Call, blobs: Blobs): Partial<Call> {
  const inheritance = imageMessage(image, (index) => image.segments[index]?.segmentClass === "impure");
  for (const segment of inheritance.segments) if (segment.index === stackIndex(image)) segment.shared = true;
  const segment = segmentAt(image, start?.segment ?? -1);
  const object = objectOf(blobs, segment);
  const name = `${segment.name}:${(object && procedureAt(object, start?.offset ?? 0)) || start?.offset}`;
  return { inheritance: { ...inheritance, holdings: [], adjustments: [], reply: undefined }, texts: [name] };
}
