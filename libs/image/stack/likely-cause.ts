// A slip in the calling convention shows itself later and elsewhere, as almost any error. This finds the slip.
import type { Blobs } from "../../events/blobs.js";
import { CALL_ARGUMENTS } from "../../limits.js";
import { AP, baseValue, LP, SP } from "../../machine/bases.js";
import type { Address } from "../../machine/contract.js";
import { TAG } from "../../machine/tags.js";
import { instructionFields, opcodeOf, tagOf, upper } from "../../machine/words.js";
import { callsOf, isCall, isHandMade, isListless } from "../../object/flow.js";
import { SAVE_WORDS, wordOf } from "../../object/frames.js";
import { findEntry, labelAt, procedureAt, procedureStart, sourceLineAt } from "../../object/lookup.js";
import { doesFullSave, forgetsSave, readsArguments } from "../../object/slips.js";
import { type Image, peek } from "../image.js";
import { LINKAGE, SUPERVISOR } from "../segments.js";
import { knownSegments } from "../space.js";
import { ENTRIES, type EntryName } from "../supervisor/entries.js";
import { listedWords } from "./arguments.js";
import { calledAt } from "./running-frame.js";
import { StackReader } from "./stack-reader.js";
import { type Activation, activations } from "./traceback.js";

/** A wrong pointer or a wrong frame cannot lead to these, so a slip elsewhere is not blamed for them. */
const UNRELATED = ["segment-not-found", "symbol-not-found", "ambiguous-name", "deadlock", "supervisor-fault"];

const PAIR_TAGS: number[] = [TAG.ITS, TAG.ITB, TAG.XP];
const ADBAP = opcodeOf(wordOf("adbap", undefined, 0));

interface Call {
  /** Its TRA. */
  site: Address;
  target: Address;
}

/** For an error of this kind, a sentence that names the slip, its line and its remedy. */
export function likelyCause(image: Image, blobs: Blobs, kind: string): string | undefined {
  const stack = new StackReader(image, blobs);
  const frames = activations(image, blobs);
  const borrowed = usesCallersBases(stack, frames);
  if (borrowed || UNRELATED.includes(kind)) return borrowed;
  const calls = linkedCalls(stack);
  return unendedList(stack, frames) ?? missingList(stack, calls, frames) ?? missingSave(stack, calls);
}

function lineOf(stack: StackReader, { segment, offset }: Address): string {
  const object = stack.objectAt(segment);
  const source = object && sourceLineAt(object, offset);
  return source ? `${source.file}:${source.line}` : `word ${offset} of ${stack.image.segments[segment]?.name}`;
}

function withoutSave(stack: StackReader, start: Address): string {
  const object = stack.objectAt(start.segment);
  const name = (object && labelAt(object, start.offset)?.name) ?? "the procedure";
  return `${name} at ${lineOf(stack, start)} does not begin with save, so it has no frame, arguments or links of its own`;
}

/** Every call of a known segment whose target is known. One to another segment has then been linked. */
function linkedCalls(stack: StackReader): Call[] {
  return knownSegments(stack.image).flatMap(({ index }) => {
    const object = stack.objectAt(index);
    return (object ? callsOf(object) : []).flatMap(({ offset }) => {
      const target = calledAt(stack, index, offset);
      return target && target.segment !== SUPERVISOR ? { site: { segment: index, offset }, target } : [];
    });
  });
}

/** The running procedure made no SAVE, and has just gone through ap or through another segment's lp. */
function usesCallersBases(stack: StackReader, [running]: Activation[]): string | undefined {
  const object = running && !running.framed ? stack.objectAt(running.index) : undefined;
  if (!object) return undefined;
  const start = procedureStart(object, running.offset);
  if (start === undefined || object.words[start] === SAVE_WORDS[0]) return undefined;
  const { base } = instructionFields(object.words[running.offset] ?? 0);
  const hasOwnLp = baseValue(stack.image.registers.bases[LP]) === stack.image.segments[running.index]?.section;
  const isAstray = base === AP || (base === LP && !hasOwnLp) || running.unreadable;
  return isAstray ? withoutSave(stack, { segment: running.index, offset: start }) : undefined;
}

function missingSave(stack: StackReader, calls: Call[]): string | undefined {
  const { image } = stack;
  const first = stack.objectAt(SUPERVISOR + 1);
  const firstStart = first && findEntry(first, first.start);
  const starts = new Map(calls.map(({ target }) => [`${target.segment} ${target.offset}`, target]));
  if (firstStart !== undefined) starts.set("first", { segment: SUPERVISOR + 1, offset: firstStart });
  // A daughter's first procedure, or one called through a pointer, is known only while it runs.
  const running = stack.objectAt(image.registers.pbr);
  const entry = running && findEntry(running, procedureAt(running, image.registers.ic));
  if (entry !== undefined) starts.set("running", { segment: image.registers.pbr, offset: entry });
  for (const start of starts.values()) {
    const object = stack.objectAt(start.segment);
    if (object && forgetsSave(object, start.offset)) return withoutSave(stack, start);
  }
  return undefined;
}

function missingList(stack: StackReader, calls: Call[], frames: Activation[]): string | undefined {
  const { pbr, ic } = stack.image.registers;
  const isInSave = ({ segment, offset }: Address): boolean => pbr === segment && ic === offset + SAVE_WORDS.length - 1;
  const slips = calls.filter(({ site, target }) => {
    const [caller, callee] = [stack.objectAt(site.segment), stack.objectAt(target.segment)];
    if (!caller || !callee || !doesFullSave(callee, target.offset) || !isListless(caller, site.offset)) return false;
    return isInSave(target) || readsArguments(callee, target.offset);
  });
  // Of several, the one that is in progress.
  const slip =
    slips.find(({ site }) => frames.some(({ index, offset }) => index === site.segment && offset === site.offset)) ??
    slips[0];
  if (!slip) return undefined;
  return (
    `the call at ${lineOf(stack, slip.site)} passes no argument list, but the full save at ${lineOf(stack, slip.target)} ` +
    "follows a stale pointer to one. Pass a list, if only (), or begin the procedure with save noargs"
  );
}

/** Only the supervisor, or a procedure that steps through its list, reads past the last argument. */
function unendedList(stack: StackReader, frames: Activation[]): string | undefined {
  const { image, blobs } = stack;
  const { pbr, ic, bases } = image.registers;
  const [caller, callee] = pbr === SUPERVISOR ? [frames[0], undefined] : [frames[1], frames[0]];
  const object = caller && stack.objectAt(caller.index);
  if (!object || !isCall(object, caller.offset) || !isHandMade(object, caller.offset)) return undefined;
  const frame = callee?.frame ?? baseValue(bases[SP]) + upper(peek(image, blobs, LINKAGE, baseValue(bases[LP])) ?? 0);
  const listed = listedWords(stack, frame, CALL_ARGUMENTS + 1);
  const isPair = ({ even }: { even: number }): boolean => PAIR_TAGS.includes(tagOf(even));
  if (callee) {
    const { base, tag } = instructionFields(stack.objectAt(pbr)?.words[ic] ?? 0);
    if (base !== AP || tag === 0 || (tag === TAG.RI && !stepsAp(stack, pbr)) || listed.every(isPair)) return undefined;
  } else {
    const sup = stack.objectAt(SUPERVISOR);
    const entry = ENTRIES[(sup && procedureAt(sup, ic)) as EntryName];
    const extra = listed.slice(Object.keys(entry?.parameters ?? {}).length);
    if (!entry || (entry.variadic ? extra.every(isPair) : extra.length === 0)) return undefined;
  }
  const site = lineOf(stack, { segment: caller.index, offset: caller.offset });
  return `the argument list of the call at ${site} is made by hand, and seems to lack the zero word that ends it`;
}

function stepsAp(stack: StackReader, segment: number): boolean {
  return stack.objectAt(segment)?.words.some((word) => opcodeOf(word) === ADBAP) ?? false;
}
