// Numbers, masks and tally words that do not count what they seem to.
import { TAG, tagName } from "../../machine/tags.js";
import { tagOf } from "../../machine/words.js";
import type { Plan } from "../assembler/emitter.js";
import type { Statement } from "../syntax/statement.js";
import { operandText } from "../syntax/statement.js";
import { Tokens } from "../syntax/tokens.js";
import { BACKWARD_TAGS, FORWARD_TAGS } from "./addresses.js";
import { type Check, type FileFacts, type InstructionLine, isProcedure, type Warning } from "./line.js";

const NOT_DECIMAL = ["oct", "bool", "vfd", "bci", "name"];
const TALLY_COUNTS = 4096;

/** `0777` is decimal, and `1,000` is two numbers. */
export function checkDigits({ text, operandAt, operation }: Statement): Warning | undefined {
  if (!operation || !/\b0\d/.test(text) || NOT_DECIMAL.includes(operation.text)) return undefined;
  for (const tokens = new Tokens(text, operandAt); !tokens.done; ) {
    const { kind, text: digits, at } = tokens.take();
    if (kind !== "number") continue;
    if (/^0\d\d$/.test(digits) && /(^|[^\w.])[1-9]\d{0,2},$/.test(text.slice(Math.max(0, at - 5), at))) {
      return ["the comma makes this two numbers", "write a number without commas", at];
    }
    if (/^0[0-7]+$/.test(digits) && Number(digits) > 7) {
      return [
        `${digits} is decimal, in spite of its zero`,
        `write ${Number(digits)}, or for octal 0o${Number(digits)}`,
        at,
      ];
    }
  }
  return undefined;
}

export const checkMask: Check<InstructionLine> = ({ instruction: { operand: kind, spelling }, out }) => {
  if (kind !== "mask") return undefined;
  const mask = tagOf(out.words[out.here]);
  const digits = /,\s*([1-7][0-7])$/.exec(operandText(out.statement))?.[1];
  const isOneRun = (bits: number): boolean => /^1+0*$/.test(bits.toString(2));
  const hasUnusedBits = spelling.startsWith("stb") && mask % 4 !== 0;
  if (digits && isOneRun(Number.parseInt(digits, 8)) && (!isOneRun(mask) || hasUnusedBits)) {
    return [`the mask ${digits} is decimal`, `for octal write 0o${digits}`];
  }
  if (mask === 0) return ["a mask of 0 stores nothing", "each bit of the mask picks a character, from the left"];
  return hasUnusedBits
    ? [`${spelling} ignores the last two bits of its mask`, "the characters are 0o40, 0o20, 0o10 and 0o04"]
    : undefined;
};

/** What a tally word means depends on the tags that use it. */
export function checkTally(
  { count, tag }: NonNullable<Plan["tally"]>,
  { out, unit, tags }: FileFacts,
): Warning | undefined {
  const has = (wanted: number[]): boolean => wanted.some((each) => tags.has(each));
  if (tag !== undefined && isProcedure(unit) && has([...FORWARD_TAGS, ...BACKWARD_TAGS]) && !has([TAG.IDC, TAG.DIC])) {
    return [
      `only idc and dic take this field as a tag: to any other it is the number ${tag}`,
      `${tagName(tag)} goes on the instruction`,
    ];
  }
  const { number } = out.value(count);
  // Stepping backward counts the tally up, and ci and i leave it alone.
  if (number > 0 || has(BACKWARD_TAGS)) return undefined;
  if (number === 0 && (!isProcedure(unit) || (has([TAG.CI, TAG.I]) && !has(FORWARD_TAGS)))) return undefined;
  return [
    `a tally of ${number} runs out after ${TALLY_COUNTS + number} steps forward`,
    `a count is 1 to ${TALLY_COUNTS}`,
    count.at,
  ];
}
