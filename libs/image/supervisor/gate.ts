// The processor's side of a supervisor call. One MME gathers the arguments and another stores the
// results, both by ordinary references, so that paging, sharing and computed arguments need no care here.
import type { Blobs } from "../../events/blobs.js";
import { draft } from "../../events/event.js";
import type { Segment } from "../../events/messages.js";
import { CALL_ARGUMENTS, SEGMENT_WORDS } from "../../limits.js";
import { baseValue, LP, SB, SP } from "../../machine/bases.js";
import type { Access, Address, Outcome, References } from "../../machine/contract.js";
import { formatFloat } from "../../machine/index.js";
import { itsPair } from "../../machine/pointers.js";
import { countedWords, readCounted } from "../../machine/strings.js";
import { TAG } from "../../machine/tags.js";
import { octal, signed, tagOf, toWord, upper } from "../../machine/words.js";
import { FRAME } from "../../object/frames.js";
import type { Image } from "../image.js";
import { allows, CLASSES, contentsOf, LINKAGE, nameOf, reachOf, SUPERVISOR, sharedFileOf } from "../segments.js";
import { segmentAt } from "../space.js";
import { passesList } from "../stack/return-points.js";
import { ENTRY_NAMES, entryNamed, type ListedEntry, type Parameter, type PrintingEntry } from "./entries.js";
import { type Arguments, argumentsOf, type Call } from "./handlers.js";

/** An argument that the entry cannot use. */
class ArgumentError {
  constructor(readonly message: string) {}
}

const PRINTED: { [Name in PrintingEntry]: (args: Arguments<Name>) => string } = {
  print: ({ text }) => text,
  print_dec: ({ word }) => String(word),
  print_oct: ({ word }) => octal(toWord(word)),
  print_float: ({ word }) => formatFloat(toWord(word)),
  newline: () => "\n",
};

function newCall(image: Image, entry: string, returnPoint: Address): Call {
  const caller = image.segments[returnPoint.segment] ?? segmentAt(image, SUPERVISOR);
  const site = { segment: nameOf(caller), offset: returnPoint.offset, instructions: 0 };
  return draft("SupervisorCalled", { entry, site }).body as Call;
}

/** Returning from the first procedure is exit(=0). */
export function finishingCall(image: Image): Call {
  return { ...newCall(image, "exit", { segment: SUPERVISOR, offset: 0 }), numbers: [0] };
}

/** Reads and checks a call's arguments, and moves IC on: to the error return, if they are wrong and there is one. */
export function gather(image: Image, blobs: Blobs, code: number, references: References): Call | undefined {
  const name = ENTRY_NAMES[code];
  if (!name) return undefined;
  const entry = entryNamed(name);
  const { registers } = references;
  const stack = baseValue(registers.bases[SB]);
  const sp = baseValue(registers.bases[SP]);
  const returnPoint = {
    segment: upper(references.read(stack, sp + FRAME.returnPoint)),
    offset: upper(references.read(stack, sp + FRAME.returnPoint + 1)),
  };
  const call = newCall(image, name, returnPoint);
  call.frame = sp;
  try {
    // An entry without parameters cannot fail, and is often called without a list.
    if (entry.list.length > 0) {
      const list = passesList(image, blobs, returnPoint) ? argumentList(references, stack, sp) : [];
      takeArguments(image, entry, list, call, references);
    }
    if (name === "set_length") checkLength(image, argumentsOf<"set_length">(call));
    if (entry.prints) call.typed = PRINTED[name as PrintingEntry](argumentsOf(call) as never);
    if (call.typed !== "") call.texts = [];
    registers.ic += 1;
  } catch (error) {
    if (!(error instanceof ArgumentError)) throw error;
    call.refused = { kind: "supervisor-call", message: `${name}: ${error.message}`, notes: [], advice: "" };
    if (call.errorReturn) transfer(references, call.errorReturn);
  }
  return call;
}

export function deliver(image: Image, references: References): Outcome {
  for (const { segment, offset, values } of image.reply?.stores ?? []) {
    for (const [at, word] of values.entries()) references.write(segment, offset + at, word);
  }
  if (image.reply?.transfer) transfer(references, image.reply.transfer);
  else references.registers.ic += 1;
  return "continue";
}

function transfer({ registers }: References, to: Address): void {
  registers.pbr = to.segment;
  registers.ic = to.offset;
}

/** The address of each pair in the list. */
function argumentList(references: References, stack: number, sp: number): Address[] {
  const frameWords = upper(references.read(LINKAGE, baseValue(references.registers.bases[LP])));
  const pointer = sp + frameWords + FRAME.argumentPointer;
  if (references.read(stack, pointer) === 0) return [];
  const { segment, offset } = references.follow(stack, pointer);
  const pairs: Address[] = [];
  while (references.read(segment, offset + 2 * pairs.length) !== 0) {
    if (pairs.length === CALL_ARGUMENTS) throw new ArgumentError(`the list has more than ${CALL_ARGUMENTS} arguments`);
    pairs.push({ segment, offset: offset + 2 * pairs.length });
  }
  return pairs;
}

function takeArguments(image: Image, entry: ListedEntry, list: Address[], call: Call, references: References): void {
  const parameters = entry.list;
  const follow = (pair: Address): Address => references.follow(pair.segment, pair.offset);
  const extra = list.slice(parameters.length);
  if (list.length < parameters.length || (!entry.variadic && extra.length > 1)) {
    const names = parameters.map(({ name }) => name).join(", ");
    throw new ArgumentError(
      `it takes (${names}), but was given ${list.length} argument${list.length === 1 ? "" : "s"}`,
    );
  }
  if (!entry.variadic && extra.length === 1) {
    const errorReturn = follow(extra[0]);
    check(image, "the error return", errorReturn, 1, "execute");
    call.errorReturn = errorReturn;
  }
  for (let at = 0; at < parameters.length; at++) {
    takeArgument(image, `"${parameters[at].name}"`, parameters[at].kind, follow(list[at]), call, references);
  }
  if (!entry.variadic) return;
  for (const pair of extra) {
    const even = references.read(pair.segment, pair.offset);
    if (tagOf(even) === TAG.XP) call.arguments.push(even, references.read(pair.segment, pair.offset + 1));
    else {
      const { segment, offset } = follow(pair);
      call.arguments.push(...itsPair(segment, offset));
    }
  }
}

function takeArgument(
  image: Image,
  name: string,
  parameter: Parameter,
  at: Address,
  call: Call,
  references: References,
): void {
  if (parameter === "text") {
    check(image, name, at, 1, "read");
    const words = [references.read(at.segment, at.offset)];
    const length = countedWords(words[0]);
    check(image, name, at, length, "read");
    while (words.length < length) words.push(references.read(at.segment, at.offset + words.length));
    call.texts.push(readCounted(words));
  } else if (parameter === "word") {
    check(image, name, at, 1, "read");
    call.numbers.push(signed(references.read(at.segment, at.offset)));
  } else if (parameter === "label") {
    check(image, name, at, 1, "execute");
    call.start = at;
  } else if (parameter === "place") {
    const segment = check(image, name, at, 0);
    call.place = nameOf(segment);
    call.placeOffset = at.offset;
    call.placeContents = contentsOf(segment, image.process);
    if (segment.shared) call.placeShared = sharedFileOf(segment);
  } else {
    if (parameter === "pair" && at.offset % 2 === 1) throw new ArgumentError(`${name} must start on an even word`);
    check(image, name, at, parameter === "pair" ? 2 : 1, "write");
    call.outputs.push(at);
  }
}

function checkLength(image: Image, { place, words }: Arguments<"set_length">): void {
  const { name, segmentClass } = segmentAt(image, place.segment.index);
  const { write, title } = CLASSES[segmentClass];
  if (!write || segmentClass === "stack")
    throw new ArgumentError(`the length of "${name}", which is ${title}, cannot be set`);
  if (words < 0 || words > SEGMENT_WORDS)
    throw new ArgumentError(`a length is from 0 to ${SEGMENT_WORDS} words, not ${words}`);
}

function check(image: Image, name: string, at: Address, words: number, access?: Access): Segment {
  const segment = image.segments[at.segment];
  if (!segment) throw new ArgumentError(`${name} points at descriptor ${at.segment}, which holds no segment`);
  if (!access) return segment;
  if (!allows(segment, access)) {
    const verb = { execute: "run", read: "read", write: "written", rewrite: "written" }[access];
    throw new ArgumentError(
      `${name} lies in ${segment.name}, which is ${CLASSES[segment.segmentClass].title} and cannot be ${verb}`,
    );
  }
  if (at.offset + words > reachOf(segment)) throw new ArgumentError(`${name} runs past the end of ${segment.name}`);
  return segment;
}
