// The next instruction's way to its operand: the processor's own account of the address, then descriptor and page table.
import type { Segment } from "../../../libs/events/messages.js";
import type { Point } from "../../../libs/history/replay/point.js";
import { indirectText } from "../../../libs/history/view/places.js";
import { instructionView } from "../../../libs/history/view/view.js";
import { type Image, peek } from "../../../libs/image/image.js";
import { descriptorWord } from "../../../libs/image/memory/hidden.js";
import { allows, CLASSES, DESCRIPTORS, reachOf } from "../../../libs/image/segments.js";
import { BASE_NAMES } from "../../../libs/machine/bases.js";
import type { Access, Address } from "../../../libs/machine/contract.js";
import { instructionWithOpcode, isStored, type OperandKind } from "../../../libs/machine/instructions.js";
import { type AddressStep, traceAddress } from "../../../libs/machine/interpreter/trace.js";
import { tagName } from "../../../libs/machine/tags.js";
import { instructionFields, octal, opcodeOf, signed } from "../../../libs/machine/words.js";
import { counted } from "../../../libs/util/text.js";
import type { Addressing } from "../schemas/histories.js";
import type { OpenHistory } from "../views/histories.js";
import { pageEntry } from "./page-table.js";

type Step = Addressing["steps"][number];

const HEADINGS: Record<AddressStep["kind"], [Step["stage"], string]> = {
  instruction: ["base", "Address field"],
  register: ["tag", "Tag"],
  remember: ["tag", "Tag"],
  indirect: ["indirect", "Indirect word"],
  pair: ["indirect", "Pointer pair"],
  tally: ["indirect", "Tally word"],
  computed: ["indirect", "Execute pair"],
  word: ["word", "Word"],
  character: ["word", "Character"],
  address: ["word", "Address"],
  direct: ["word", "Operand"],
  none: ["word", "No address"],
  fault: ["fault", "Fault"],
  unseen: ["fault", "Out of reach"],
};

/** A loop of indirect words goes round thousands of times before it locks up. */
const SHOWN_STEPS = 40;

export async function addressingAt(opened: OpenHistory, point: Point): Promise<Addressing> {
  const { blobs } = opened.history;
  const image = opened.history.imageAt(point);
  const { pbr, ic } = image.registers;
  const read = (segment: number, offset: number): number | undefined => peek(image, blobs, segment, offset);
  const word = read(pbr, ic);
  const instruction = word === undefined ? undefined : instructionWithOpcode(opcodeOf(word));
  const trace = traceAddress(image.registers, read);
  const steps = trace.slice(0, -1).slice(0, SHOWN_STEPS).map(stepOf);
  const last = trace[trace.length - 1];
  const end = stepOf(last);
  const operand = instruction?.operand ?? "none";
  const reaches =
    ["word", "character", "unseen"].includes(last.kind) || (last.kind === "address" && operand === "transfer");
  if (last.address && reaches) {
    const access = last.kind === "unseen" && trace.length === 1 ? "execute" : accessOf(operand);
    steps.push(...(await translation(opened, point, image, last.address, access, end)));
  } else steps.push(end);
  return {
    instruction: instructionView(image, blobs, { segment: pbr, offset: ic }).text,
    word: word === undefined ? undefined : octal(word),
    meaning: instruction?.meaning ?? "",
    fields: word === undefined ? [] : fieldsOf(word, instruction?.spelling ?? "?", operand),
    steps,
  };
}

function accessOf(operand: OperandKind): Access {
  if (operand === "transfer") return "execute";
  return operand === "rewrite" ? operand : isStored(operand) ? "write" : "read";
}

function stepOf({ kind, sentence, address, at, words = [] }: AddressStep): Step {
  const [stage, title] = HEADINGS[kind];
  const isIndirect = kind === "pair" || kind === "indirect";
  return {
    stage,
    title,
    sentence,
    result: address && stage !== "fault" ? `${address.segment}↑${address.offset}` : "",
    words: kind === "instruction" ? [] : words.slice(0, kind === "tally" ? 1 : 2).map((each) => octal(each)),
    text: isIndirect ? indirectText(words) : "",
    address: kind === "instruction" ? undefined : at,
  };
}

/** From a segment and an offset to a word in core, or to the fault that stops the reference. */
async function translation(
  opened: OpenHistory,
  point: Point,
  image: Image,
  address: Address,
  access: Access,
  end: Step,
) {
  const segment = image.segments[address.segment];
  const reason = faultReason(segment, address, access);
  const blank = { result: "", words: [], text: "" };
  const fault: Step = { ...blank, stage: "fault", title: "Fault", sentence: reason };
  if (!segment) return [fault];
  const described = descriptorStep(segment);
  if (reason) return [described, fault];
  const value = peek(image, opened.history.blobs, address.segment, address.offset);
  // A transfer's target is first touched by the fetch of the instruction after it.
  const isTransfer = access === "execute" && end.stage === "word";
  const used = { ...point, instructions: point.instructions + Number(isTransfer) };
  const holds = access === "write" ? "This is what it holds before the store." : "";
  const word: Step =
    value === undefined
      ? { ...blank, stage: "word", title: "Word", sentence: `The process has yet to see this word of ${segment.name}.` }
      : { ...end, sentence: `${end.sentence} ${holds}`.trim(), words: [octal(value)], address };
  if (value !== undefined && access !== "execute") word.result = `${signed(value)}`;
  return [described, { ...blank, ...(await pageEntry(opened, used, segment, address.offset, image.pageWords)) }, word];
}

function faultReason(segment: Segment | undefined, { segment: index, offset }: Address, access: Access): string {
  if (!segment) return `Descriptor ${index} holds no segment.`;
  if (!allows(segment, access)) return `The descriptor does not let the process ${access} ${segment.name}.`;
  return offset < reachOf(segment) ? "" : `Offset ${offset} lies past the end of ${segment.name}.`;
}

function descriptorStep(segment: Segment): Step {
  const { index, name, length, connected, segmentClass } = segment;
  const rights = (["read", "write", "execute"] as const).filter((right) => CLASSES[segmentClass][right]);
  const what = name === segmentClass ? CLASSES[segmentClass].title : `${name}, ${CLASSES[segmentClass].title}`;
  const state = connected ? "It leads to the page table." : "It is not connected yet, so a segment fault comes first.";
  return {
    stage: "descriptor",
    title: `Descriptor ${index}`,
    sentence: `Segment ${index} is ${what}, with ${counted(length, "word")}. ${state}`,
    result: name,
    words: [octal(descriptorWord(segment))],
    text: rights.join(", "),
    address: { segment: DESCRIPTORS, offset: index },
  };
}

function fieldsOf(word: number, spelling: string, operand: OperandKind): Addressing["fields"] {
  const { y, base, tag } = instructionFields(word);
  const field = (name: string, first: number, last: number, text: string) => {
    const width = last - first + 1;
    const digits = octal(Math.floor(word / 2 ** (35 - last)) % 2 ** width, Math.ceil(width / 3));
    return { name, bits: width === 1 ? `${first}` : `${first}–${last}`, digits, text };
  };
  const address =
    base === undefined
      ? [field("address", 0, 17, `${y}`)]
      : [field("base", 0, 2, BASE_NAMES[base]), field("displacement", 3, 17, `${y}`)];
  return [
    ...address,
    field("operation", 18, 26, spelling),
    field("use a base", 29, 29, base === undefined ? "no" : "yes"),
    operand === "mask" ? field("mask", 30, 35, tag.toString(2)) : field("tag", 30, 35, tagName(tag) || "none"),
  ];
}
