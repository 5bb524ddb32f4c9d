// Turns a pure block into one WebAssembly function: a switch on IC, whose cases fall through as the words do.
import { externalBase, internalBase, ldcfPairing, SB } from "../bases.js";
import { BLOCK_WORDS } from "../contract.js";
import { type Decoded, decode } from "../interpreter/decoder.js";
import { takesDirectOperand } from "../interpreter/operands.js";
import { pushFrame } from "../operations/bases.js";
import { TAG } from "../tags.js";
import { HALF, HALF_MASK, THROUGH_BASE, tagOf, upper } from "../words.js";
import { address, found, type Site } from "./addresses.js";
import { ARITHMETIC } from "./arithmetic.js";
import { CONTROL, PUSH_FRAME } from "./control.js";
import { allowed, ENTER, indicatorIs, LEAVE, next, offset, pbr, segment, VARIABLES } from "./registers.js";
import {
  block,
  type Code,
  equal,
  jump,
  jumpBy,
  jumpIf,
  less,
  loop,
  moduleOf,
  notBelow,
  subtract,
  when,
} from "./wasm.js";

/** A block as it is to be compiled. */
export interface Source {
  words: Float64Array;
  /** The offset of the first word. */
  origin: number;
  pairings: readonly number[];
}

export const TEMPLATES = { ...ARITHMETIC, ...CONTROL };

/** A case's label is its place in the block. These are the others. */
const [OUT, SWITCH, AGAIN] = [BLOCK_WORDS, BLOCK_WORDS + 1, BLOCK_WORDS + 2];

const count = (instructions: number): Code => allowed.set(subtract(allowed, instructions));
const leave = (ic: number, done: number): Code => [next.set(ic & HALF_MASK), count(done), jump(OUT)];

function transfers({ operand, family }: Decoded): boolean {
  return operand === "transfer" || family === "RET" || family === "RTCD";
}

/** The offset that a transfer names, if no register has a part in it. */
function fixedTarget(word: number): number | undefined {
  const fixed = decode(word)?.operand === "transfer" && !(word & THROUGH_BASE) && tagOf(word) === TAG.NONE;
  return fixed ? upper(word) : undefined;
}

/** SAVE's LDCF almost always finds ap paired as it wants. */
function keepsPairing(word: number, pairings: readonly number[]): boolean {
  const { base = SB, partner } = ldcfPairing(upper(word)) ?? {};
  return base !== SB && pairings[base] === (partner === undefined ? externalBase(0) : internalBase(0, partner));
}

/** All of an instruction but its condition and its transfer. Undefined if it is left to the interpreter. */
function action(word: number, site: Site): Code | undefined {
  const instruction = decode(word);
  if (instruction === undefined) return undefined;
  const { operation, family, operand, register, words, access } = instruction;
  if (family === "LDCF") return keepsPairing(word, site.pairings) ? [] : undefined;
  const template = operation === pushFrame ? PUSH_FRAME : TEMPLATES[family];
  if (operand === "none") return template?.(site, 0, register);

  const tag = tagOf(word);
  if ((tag === TAG.DU || tag === TAG.DL) && !(word & THROUGH_BASE) && takesDirectOperand(instruction)) {
    return template?.(site, tag === TAG.DU ? upper(word) * HALF : upper(word), register);
  }
  const effect = template?.(site, found(), register);
  const formed = effect && address(site, word, words, access);
  return effect && formed && [formed, effect];
}

export function isCompiled(word: number, pairings: readonly number[]): boolean {
  return action(word, { ic: 0, pairings, giveUpIf: () => [] }) !== undefined;
}

/** One pass through the switch runs at most a block's worth of instructions, so only a jump back looks at the count. */
function goTo(target: number | undefined, start: number, entries: number[]): Code {
  if (target !== undefined && target > start && entries.includes(target)) return jump(target % BLOCK_WORDS);
  const again = target === start ? jumpIf(notBelow(allowed, BLOCK_WORDS), AGAIN) : [];
  return [again, next.set(offset), jumpIf(equal(segment, pbr), SWITCH), pbr.set(segment), jump(OUT)];
}

/** The words from one entry up to the next. */
function stretch({ words, origin, pairings }: Source, start: number, end: number, entries: number[]): Code {
  const own = words.subarray(start - origin, end - origin);
  const body = Array.from(own, (word, done): Code => {
    const giveUp = leave(start + done, done);
    const code = action(word, { ic: start + done, pairings, giveUpIf: (test) => when(test, giveUp) });
    const instruction = decode(word);
    if (!code || !instruction || !transfers(instruction)) return code ?? giveUp;
    const taken = [code, count(done + 1), goTo(fixedTarget(word), start, entries)];
    return instruction.mask ? when(indicatorIs(instruction.mask, instruction.wanted !== 0), taken) : taken;
  });
  return [own.some((word) => fixedTarget(word) === start) ? loop(AGAIN, body) : body, count(own.length)];
}

/** Control may come from elsewhere to a transfer's target, and to a word that the one before does not lead to. */
function entriesOf({ words, origin, pairings }: Source, wanted: readonly number[]): number[] {
  const entries = new Set([origin, ...wanted]);
  const compiled = Array.from(words, (word) => isCompiled(word, pairings));
  for (const [at, word] of words.entries()) {
    const instruction = decode(word);
    entries.add(fixedTarget(word) ?? origin);
    if (!compiled[at] || (instruction && transfers(instruction) && !instruction.mask)) entries.add(origin + at + 1);
  }
  return [...entries].filter((entry) => compiled[entry - origin]).sort((first, second) => first - second);
}

/** A module whose `run` is a `CompiledCode`, and the offsets at which that can be entered. `wanted` are among them. */
export function translate(
  source: Source,
  wanted: readonly number[],
): { bytes: Uint8Array<ArrayBuffer>; entries: number[] } {
  const { words, origin } = source;
  const entries = entriesOf(source, wanted);
  const end = origin + words.length;
  const labels = Array.from(words, (_, at) => (entries.includes(origin + at) ? at : OUT));
  // Each case follows the end of a block that holds the jump and all the cases before it.
  const cases = entries.reduce<Code>(
    (before, start, i) => [block(start - origin, before), stretch(source, start, entries[i + 1] ?? end, entries)],
    jumpBy(subtract(next, origin), labels, OUT),
  );
  const body = block(OUT, loop(SWITCH, jumpIf(less(allowed, BLOCK_WORDS), OUT), cases, leave(end, 0)));
  return { bytes: moduleOf(VARIABLES, [ENTER, body, LEAVE], allowed), entries };
}
