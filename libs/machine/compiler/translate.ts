// Turns the code that can be reached from one word of a pure block into a JavaScript function. Only decoding,
// addressing and transfers are spelled out: what an instruction does is a call of the interpreter's own operation.
import { IN_BLOCK } from "../associative-memory.js";
import { BLOCK_WORDS, type Block } from "../contract.js";
import { type Decoded, decode } from "../decoder.js";
import type { FamilyName } from "../instructions.js";
import { takesDirectOperand } from "../operands.js";
import type { Operation } from "../operations/operation.js";
import { transfer } from "../operations/transfers.js";
import { TAG } from "../tags.js";
import { HALF, HALF_MASK, octal, THROUGH_BASE, tagOf, upper } from "../words.js";
import { address, locate, untaggedAddress, VARIABLES } from "./addresses.js";

/** The body of a function of `cpu`, `operations` and `held` that returns a `CompiledCode`. */
export interface Translation {
  source: string;
  operations: Operation[];
  /** The operands that DU and DL supply, each at its instruction's place in the block. */
  held: Float64Array;
}

interface Translated {
  code: string;
  /** Whether the next word can follow, and the place in the block that a transfer leads to. */
  goesOn: boolean;
  target?: number;
}

/** Compiled code brings the count and IC up to date only as it leaves, or for those that need IC. */
const READS_COUNT = new Set<FamilyName>(["RCCL", "STT"]);
const READS_IC = new Set<FamilyName>(["STC1", "STC2", "STCD", "TSXn", "TSBn"]);

const leaveAt = (ic: number): string => `{ cpu.ic = ${ic & HALF_MASK}; return left; }`;

/** Code that puts the operand where the operation expects it, or undefined if only the interpreter can. */
function operand(instruction: Decoded, word: number, ic: number, held: Float64Array): string | undefined {
  const { operand: kind, words, access } = instruction;
  const tag = tagOf(word);
  if (kind === "none" || kind === "pairing") return `cpu.offset = ${upper(word)};`;
  if (kind === "mask") return `${untaggedAddress(word)} ${locate(1, access, leaveAt(ic))}`;
  if ((tag === TAG.DU || tag === TAG.DL) && !(word & THROUGH_BASE) && takesDirectOperand(instruction)) {
    held[ic & IN_BLOCK] = tag === TAG.DU ? upper(word) * HALF : upper(word);
    return `y = held; at = ${ic & IN_BLOCK};`;
  }
  const formed = address(word, ic, leaveAt(ic));
  if (formed === undefined) return undefined;
  return formed + (words > 0 ? locate(words, access, leaveAt(ic)) : "cpu.segment = segment; cpu.offset = offset;");
}

function translateWord(word: number, ic: number, { operations, held }: Omit<Translation, "source">): Translated {
  const instruction = decode(word);
  const fetch = instruction && !READS_COUNT.has(instruction.family) && operand(instruction, word, ic, held);
  if (!instruction?.operation || !fetch) return { code: leaveAt(ic), goesOn: false };

  const { operation, family, mask, wanted } = instruction;
  const done = "left = (left - 1) | 0;";
  const when = (code: string): string =>
    mask ? `if ((cpu.indicators & ${mask}) === ${wanted}) { ${code} } ${done}` : code;
  const direct = tagOf(word) === TAG.NONE && !(word & THROUGH_BASE);
  if (operation === transfer && direct && (upper(word) ^ ic) < BLOCK_WORDS) {
    const target = upper(word) & IN_BLOCK;
    return { code: when(`${done} next = ${target}; continue;`), goesOn: mask !== 0, target };
  }

  if (!operations.includes(operation)) operations.push(operation);
  const leaves = instruction.operand === "transfer" || family === "RET" || family === "RTCD";
  const n = instruction.operand === "mask" ? tagOf(word) : instruction.register;
  const code = `${fetch} ${READS_IC.has(family) ? `cpu.ic = ${ic};` : ""}
    operation${operations.indexOf(operation)}(cpu, y, at, ${n});
    if (cpu.stop !== undefined) ${leaveAt(ic)}
    ${done} ${leaves ? "return left;" : ""}`;
  return { code: when(code), goesOn: !leaves || mask !== 0 };
}

/** `entry` is an offset in the segment. */
export function translate(block: Block, entry: number): Translation {
  const origin = entry & ~IN_BLOCK;
  const parts = { operations: [] as Operation[], held: new Float64Array(BLOCK_WORDS) };
  const reached: (string | undefined)[] = [];
  // A set's iterator visits what is added on the way.
  const labels = new Set([entry & IN_BLOCK]);
  for (const label of labels) {
    for (let at = label, goesOn = true; goesOn && reached[at] === undefined; at++) {
      const word = at < block.limit ? block.words[at] : 0;
      const translated = translateWord(word, origin + at, parts);
      reached[at] = `// ${origin + at}: ${octal(word)}\n${translated.code}`;
      goesOn = translated.goesOn;
      if (translated.target !== undefined) labels.add(translated.target);
    }
  }

  // Less than a block's worth of instructions lies between two labels, so only a label need look at the count.
  const label = (at: number): string => `case ${at}: if (left < ${BLOCK_WORDS}) ${leaveAt(origin + at)}\n`;
  const source = `"use strict";
    const [${parts.operations.map((_, index) => `operation${index}`)}] = operations;
    const { x, bases, associative: { keys, limits, words: blocks } } = cpu;
    const processor = cpu, constants = held;
    return function compiled(left) {
      const cpu = processor, held = constants, pbr = cpu.pbr;
      let next = ${entry & IN_BLOCK}, ${VARIABLES};
      for (;;) switch (next) {
        ${reached.flatMap((code, at) => (labels.has(at) ? label(at) : "") + code).join("\n")}
      }
    };`;
  return { source, ...parts };
}
