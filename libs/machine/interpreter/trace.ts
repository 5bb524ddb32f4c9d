// Tells how the current instruction's address is formed, by watching the real address logic work on a copy of memory.

import { BASE_NAMES, basePartner, baseValue, isExternal } from "../bases.js";
import { type Address, BLOCK_WORDS, type Block, type Registers } from "../contract.js";
import { TAG, tagName } from "../tags.js";
import { baseOf, HALF, instructionFields, signedHalf, tagOf, upper } from "../words.js";
import { Formed, modifyAddress, NINE_BIT, startAddress } from "./addressing.js";
import { EXECUTE, IN_BLOCK } from "./associative-memory.js";
import { type Decoded, decode, whyIllegal } from "./decoder.js";
import { reference } from "./memory.js";
import { type AddressEvent, NO_HOST, Processor } from "./processor.js";

/** The word at an address, or undefined if it cannot be seen. */
export type Peek = (segment: number, offset: number) => number | undefined;

/** How a trace ends. `word`, `character` and `address` name a place; `direct` is DU or DL. */
export type TraceEnd = "word" | "character" | "address" | "direct" | "none" | "computed" | "fault" | "unseen";

export interface AddressStep {
  kind: "instruction" | AddressEvent["kind"] | TraceEnd;
  sentence: string;
  /** The address so far. At a fault in an indirect word, or a word that cannot be seen, where that word lies. */
  address?: Address;
  /** Where the instruction, indirect word, pair or tally word lies, and what it holds. */
  at?: Address;
  words?: number[];
}

const shown = ({ segment, offset }: Address): string => `segment ${segment}, offset ${offset}`;
const addressOf = ({ segment, offset }: Processor): Address => ({ segment, offset });

function registerName(designator: number): string {
  return designator >= TAG.X0 ? `X${designator & 7}` : tagName(designator).toUpperCase();
}

function aboutBase({ bases }: Processor, n: number, displacement: number): string {
  const [name, value, partner] = [BASE_NAMES[n], baseValue(bases[n]), basePartner(bases[n])];
  const holds = isExternal(bases[n])
    ? `${name} is external and holds segment ${value}`
    : `${name} holds offset ${value} and its partner ${BASE_NAMES[partner]} segment ${baseValue(bases[partner])}`;
  return `${name}↑${displacement}, where ${holds}`;
}

function aboutField(cpu: Processor, word: number): string {
  const { y, base } = instructionFields(word);
  return base === undefined ? `offset ${y} of its own segment` : aboutBase(cpu, base, y);
}

function sentenceOf(cpu: Processor, event: AddressEvent): string | undefined {
  const now = shown(cpu);
  if (event.kind === "remember") {
    const name = registerName(event.designator);
    return name ? `${name} is remembered, to be applied after the last indirect word.` : undefined;
  }
  if (event.kind === "register") {
    if (event.designator === TAG.NONE || event.designator === TAG.DU || event.designator === TAG.DL) return undefined;
    return `${registerName(event.designator)} holds ${event.value}, which is added: ${now}.`;
  }
  const [first, second] = event.words;
  const where = shown(event.at);
  if (event.kind === "tally") {
    const steps = first === second ? "" : ` Its tally becomes ${(second >> 6) & 0o7777}.`;
    return `The tally word at ${where}, used with ${tagName(event.tag).toUpperCase()}, gives ${now}.${steps}`;
  }
  if (event.kind === "indirect") return `The indirect word at ${where} names ${aboutField(cpu, first)}: ${now}.`;
  if (tagOf(first) === TAG.ITS) return `The ITS pair at ${where} leads to ${now}.`;
  return `The ITB pair at ${where} names ${aboutBase(cpu, baseOf(upper(first)), signedHalf(upper(second)))}: ${now}.`;
}

function lastStep(cpu: Processor, { words, operand }: Decoded, formed: number): AddressStep {
  const address = { segment: cpu.segment, offset: words > 1 ? cpu.offset & -words : cpu.offset };
  if (formed === Formed.UPPER || formed === Formed.LOWER) {
    const half = formed === Formed.UPPER ? "upper" : "lower";
    const value = formed === Formed.UPPER ? cpu.offset * HALF : cpu.offset;
    return { kind: "direct", words: [value], sentence: `${cpu.offset} is itself the ${half} half of the operand.` };
  }
  if (formed === Formed.EXECUTE_PAIR) {
    const at = addressOf(cpu);
    return {
      kind: "computed",
      at,
      address: at,
      sentence: `The XP pair at ${shown(at)} calls a procedure for the value.`,
    };
  }
  if (formed === Formed.CHARACTER) {
    const character = `${cpu.character & NINE_BIT ? 9 : 6}-bit character ${cpu.character & 7}`;
    return { kind: "character", address, sentence: `The operand is ${character} of the word at ${shown(address)}.` };
  }
  if (operand === "transfer") return { kind: "address", address, sentence: `Control goes to ${shown(address)}.` };
  if (operand === "address")
    return { kind: "address", address, sentence: `The address, ${shown(address)}, is used but not read.` };
  const what = words === 8 ? "the eight words" : words === 2 ? "the pair" : "the word";
  return { kind: "word", address, sentence: `The operand is ${what} at ${shown(address)}.` };
}

function stoppedStep({ stop }: Processor, asked: Address): AddressStep {
  if (stop?.reason !== "fault")
    return { kind: "unseen", address: asked, sentence: `The word at ${shown(asked)} cannot be seen.` };
  if (!stop.word) return { kind: "fault", sentence: `The instruction faults: ${stop.detail}.` };
  const meaning = stop.kind === "F1" ? "the tag F, as a link has until it is snapped" : `the tag ${stop.kind}`;
  const sentence = `The indirect word at ${shown(stop.word)} has ${meaning}, so the instruction faults.`;
  return { kind: "fault", at: stop.word, address: stop.word, sentence };
}

/** Copies a word at a time: with a limit of 0, the processor asks again for each. */
function copyingFrom(peek: Peek, asked: Address): (segment: number, offset: number) => Block | undefined {
  const copies = new Map<number, Block>();
  return (segment, offset) => {
    Object.assign(asked, { segment, offset });
    const word = peek(segment, offset);
    if (word === undefined) return undefined;
    const block = copies.get(segment * HALF + offset) ?? {
      words: new Float64Array(BLOCK_WORDS).fill(word),
      limit: 0,
      pure: false,
      decoded: undefined,
    };
    copies.set(segment * HALF + offset, block);
    return block;
  };
}

/** The last step is one of `TraceEnd`. Neither the registers nor any word is changed. */
export function traceAddress(registers: Registers, peek: Peek): AddressStep[] {
  const cpu = new Processor();
  const at = { segment: registers.pbr, offset: registers.ic };
  const asked = { ...at };
  cpu.attach({ ...NO_HOST, block: copyingFrom(peek, asked) }, { instructions: 1, before: 0 });
  cpu.load(registers);
  cpu.beginInstruction();
  const word = reference(cpu, at.segment, at.offset, 1, EXECUTE)?.[at.offset & IN_BLOCK];
  if (word === undefined) return [stoppedStep(cpu, asked)];

  const fetched = { at, words: [word] };
  const instruction = decode(word);
  if (!instruction) return [{ kind: "fault", ...fetched, sentence: `The instruction faults: ${whyIllegal(word)}.` }];
  const { mnemonic, operand, mask, wanted } = instruction;
  if (["none", "pairing", "repeat", "code"].includes(operand)) {
    return [{ kind: "none", ...fetched, sentence: `${mnemonic} forms no address.` }];
  }
  if ((cpu.indicators & mask) !== wanted) {
    return [{ kind: "none", ...fetched, sentence: `${mnemonic} does not transfer this time, so it forms no address.` }];
  }

  startAddress(cpu, word, cpu.pbr);
  const tag = operand === "mask" ? TAG.NONE : tagOf(word);
  const field =
    tag === TAG.DU || tag === TAG.DL ? `the number ${cpu.offset}` : `${aboutField(cpu, word)}: ${shown(cpu)}`;
  const steps: AddressStep[] = [
    { kind: "instruction", ...fetched, address: addressOf(cpu), sentence: `The instruction names ${field}.` },
  ];
  cpu.observer = (event) => {
    const sentence = sentenceOf(cpu, event);
    const source = "at" in event ? { at: event.at, words: event.words } : {};
    if (sentence) steps.push({ kind: event.kind, sentence, address: addressOf(cpu), ...source });
  };
  const formed = modifyAddress(cpu, tag);
  return [...steps, formed === Formed.STOPPED ? stoppedStep(cpu, asked) : lastStep(cpu, instruction, formed)];
}
