// Turns a pure block into one JavaScript function: a switch on the offset, whose cases fall through as the words do.
import { externalBase, internalBase, ldcfPairing, SB } from "../bases.js";
import { BLOCK_WORDS } from "../contract.js";
import { type Decoded, decode } from "../decoder.js";
import type { FamilyName } from "../instructions.js";
import { takesDirectOperand } from "../operands.js";
import { pushFrame } from "../operations/bases.js";
import type { Operation } from "../operations/operation.js";
import { TAG } from "../tags.js";
import { HALF, HALF_MASK, octal, THROUGH_BASE, tagOf, upper } from "../words.js";
import { address, locate, untaggedAddress } from "./addresses.js";
import { PUSH_FRAME, pair, type Site, TEMPLATES } from "./operations.js";
import { FROM_PROCESSOR, isOn, TO_PROCESSOR, VARIABLES } from "./variables.js";

export interface Translation {
  /** The body of a function that takes `constants` (`cpu`, `held`, `powers`, `operations`) and returns a `CompiledCode`. */
  source: string;
  operations: Operation[];
  /** The offsets at which the code can be entered. */
  entries: number[];
}

/** Compiled code brings the count up to date only as it leaves. */
const READS_COUNT = new Set<FamilyName>(["RCCL", "STT"]);

/** Constants alone, since the engine discards its machine code on first reaching a sum that it has never seen done. */
const leave = (ic: number, done: number): string => `{ next = ${ic & HALF_MASK}; done = ${done}; break run; }`;

function transfers({ operand, family }: Decoded): boolean {
  return operand === "transfer" || family === "RET" || family === "RTCD";
}

/** The offset that a transfer names, if no register has a part in it. */
function fixedTarget(word: number): number | undefined {
  return decode(word)?.operand === "transfer" && !(word & THROUGH_BASE) && tagOf(word) === TAG.NONE
    ? upper(word)
    : undefined;
}

/** Code that finds the operand, and an expression for it. Undefined if only the interpreter can. */
function operandOf(instruction: Decoded, word: number, ic: number, giveUp: string): [string, string] | undefined {
  const { operand, words, access } = instruction;
  const tag = tagOf(word);
  if (operand === "none" || operand === "pairing") return ["", "0"];
  if (operand === "mask") return [untaggedAddress(word) + locate(1, access, giveUp), "y[at]"];
  if ((tag === TAG.DU || tag === TAG.DL) && !(word & THROUGH_BASE) && takesDirectOperand(instruction)) {
    return ["", `${tag === TAG.DU ? upper(word) * HALF : upper(word)}`];
  }
  const formed = address(word, ic, giveUp);
  if (formed === undefined) return undefined;
  return words > 0 ? [formed + locate(words, access, giveUp), "y[at]"] : [formed, "0"];
}

/** A call of the interpreter's own operation. */
function call(index: number, { y, n, ic, giveUp }: Site): string {
  return `${y === "y[at]" ? "" : `y = held; at = 0; y[0] = ${y};`}
    ${TO_PROCESSOR} cpu.ic = ${ic}; cpu.offset = offset;
    operation${index}(cpu, y, at, ${n});
    ${FROM_PROCESSOR} if (cpu.stop !== undefined) ${giveUp}`;
}

/** All of an instruction but its condition and its transfer. Undefined if it is left to the interpreter. */
function action(word: number, ic: number, giveUp: string, operations: Operation[]): string | undefined {
  const instruction = decode(word);
  if (!instruction?.operation || READS_COUNT.has(instruction.family)) return undefined;
  const { operation, family, operand, register } = instruction;
  if (family === "LDCF") {
    const { base = SB, partner } = ldcfPairing(upper(word)) ?? {};
    return base === SB ? undefined : pair(base, partner === undefined ? externalBase(0) : internalBase(0, partner));
  }
  const found = operandOf(instruction, word, ic, giveUp);
  if (found === undefined) return undefined;

  const site = { y: found[1], n: operand === "mask" ? tagOf(word) : register, ic, giveUp };
  const template = operation === pushFrame ? PUSH_FRAME : TEMPLATES[family];
  if (template || transfers(instruction)) return found[0] + (template?.(site) ?? "");
  if (!operations.includes(operation)) operations.push(operation);
  return found[0] + call(operations.indexOf(operation), site);
}

/** The words from one entry up to the next. A transfer back to their own start is a loop that the engine can see. */
function stretch(words: ArrayLike<number>, start: number, operations: Operation[]): string {
  let loops = false;
  const lines = Array.from(words, (word, done) => {
    const giveUp = leave(start + done, done);
    const code = action(word, start + done, giveUp, operations);
    const instruction = decode(word);
    if (code === undefined || !instruction || !transfers(instruction)) return code ?? giveUp;

    const again = fixedTarget(word) === start;
    loops ||= again;
    const taken = `${code}
      ${again ? `if (left >= ${2 * BLOCK_WORDS}) { left = (left - ${done + 1}) | 0; continue; }` : ""}
      next = offset; done = ${done + 1}; if (segment === pbr) continue run; pbr = segment; break run;`;
    const { mask, wanted } = instruction;
    return mask ? `if (${wanted ? "" : "!"}${isOn(mask)}) { ${taken} }` : taken;
  });
  const body = lines.map((line, i) => `// ${start + i}: ${octal(words[i])}\n${line}\n`).join("");
  return `case ${start}: ${loops ? `for (;;) { ${body} break; }` : body} left = (left - ${words.length}) | 0;\n`;
}

/** Control may come from elsewhere to a transfer's target, and to a word that the one before never reaches by itself. */
function entriesOf(words: Float64Array, origin: number, wanted: readonly number[]): number[] {
  const entries = new Set([origin, ...wanted]);
  for (const [at, word] of words.entries()) {
    const instruction = decode(word);
    const goesOn =
      instruction && action(word, 0, ";", []) !== undefined && (instruction.mask || !transfers(instruction));
    entries.add(fixedTarget(word) ?? origin);
    if (!goesOn && decode(words[at + 1] ?? 0)) entries.add(origin + at + 1);
  }
  return [...entries].filter((entry) => entry >= origin && entry < origin + words.length).sort((a, b) => a - b);
}

/** `words` start at the offset `origin`. The code can be entered at least at the offsets `wanted`. */
export function translate(words: Float64Array, origin: number, wanted: readonly number[]): Translation {
  const operations: Operation[] = [];
  const entries = entriesOf(words, origin, wanted);
  const end = origin + words.length;
  const cases = entries.map((start, i) =>
    stretch(words.subarray(start - origin, (entries[i + 1] ?? end) - origin), start, operations),
  );
  // One pass through the switch runs at most a block's worth of instructions, so the count is looked at only above it.
  const source = `"use strict";
    const { cpu, held, powers, operations: [${operations.map((_, index) => `operation${index}`)}] } = constants;
    const { x, bases, associative: { keys, limits, words: blocks } } = cpu;
    return function compiled(most) {
      let left = most | 0, ${VARIABLES};
      ${FROM_PROCESSOR}
      run: for (;;) {
        left = (left - done) | 0; done = 0;
        if (left < ${BLOCK_WORDS}) break;
        switch (next) {
          default: break run;
          ${cases.join("")}
        }
        ${leave(end, 0)}
      }
      ${TO_PROCESSOR} cpu.pbr = pbr; cpu.ic = next;
      return (left - done) | 0;
    };`;
  return { source, operations, entries };
}
