// Writes docs/reference/instructions.md from the table. After a change: npx vitest run libs/machine/instructions.test.ts --update
import { expect, test } from "vitest";
import { markdownTable } from "../../test/support/markdown.js";
import { INSTRUCTIONS, instructionNamed, instructionWithOpcode, octal } from "./index.js";
import { FAMILIES } from "./instructions.js";

const OPERANDS = {
  read: "word",
  store: "store",
  rewrite: "rewrite",
  "read-pair": "pair",
  "store-pair": "store pair",
  "read-block": "block",
  "store-block": "store block",
  transfer: "target",
  address: "offset",
  execute: "instruction",
  mask: "store, mask",
  repeat: "repeat",
  pairing: "pairing",
  code: "code",
  none: "",
};

function opcodesOf({ opcodes }) {
  const range = (first, last) => `${octal(opcodes[first], 3)}-${octal(opcodes[last], 3)}`;
  if (opcodes.length === 1) return octal(opcodes[0], 3);
  return opcodes[7] - opcodes[0] === 7 ? range(0, 7) : `${range(0, 3)}, ${range(4, 7)}`;
}

function section(group) {
  const rows = FAMILIES.filter((family) => family.group === group).map((family) => [
    [family.name, family.otherName].filter(Boolean).join(", "),
    opcodesOf(family),
    OPERANDS[family.operand],
    family.indicators,
    family.meaning,
  ]);
  const note = group === "Privileged" ? "Each of these is an `illegal-instruction` in a program.\n\n" : "";
  return `## ${group}\n\n${note}${markdownTable([["name", "opcode", "operand", "sets", "action"], ...rows])}\n`;
}

const INTRODUCTION = `# Instructions

<!-- Written by libs/machine/instructions.test.ts from the table in libs/machine/instructions.ts. -->

All ${INSTRUCTIONS.length} opcodes, in octal. [The machine](machine.md) has the registers, the tags and the rules of
arithmetic. A second name is the memo's or the 635's, and the assembler takes both. In a name, n is an index register
0-7, or under [Bases](#bases) a base by digit or by name: \`eap2\`, \`eapbp\`.

Y is the operand, Yu and Yl its upper and lower halves, and YY an even/odd pair. A shift's count is the low seven bits of
its offset.

${markdownTable([
  ["operand", "is"],
  ["word", "read from memory, or given by DU, DL or a character tag"],
  ["store", "written. STA, STQ and STZ also take a character tag"],
  ["rewrite", "read and written as one indivisible reference"],
  ["pair, block", "two words from an even offset; eight from a multiple of 8"],
  ["target, offset", "the address itself, at which nothing is read"],
  ["instruction", "read and executed"],
  ["mask", "in place of the tag: one bit for each character, from the left"],
  ["repeat, pairing", "see [repeats](machine.md#repeats) and [bases](machine.md#bases)"],
  ["code", "a number for the supervisor"],
])}

The indicators are Z zero, N negative, C carry, O overflow, E exponent overflow, U exponent underflow and T tally
runout. "all" loads every one, and "any" is whatever the instructions that are run set.
`;

test("the manual's page is as the table has it", async () => {
  const groups = [...new Set(FAMILIES.map(({ group }) => group))];
  await expect([INTRODUCTION, ...groups.map(section)].join("\n")).toMatchFileSnapshot(
    "../../docs/reference/instructions.md",
  );
});

test("no two instructions share an opcode or a spelling", () => {
  for (const instruction of INSTRUCTIONS) {
    const found = [instructionWithOpcode(instruction.opcode), ...instruction.spellings.map(instructionNamed)];
    expect(found.filter((each) => each !== instruction)).toEqual([]);
  }
  expect(["LDBlp", "lbr4", "strs", "MME"].map((name) => instructionNamed(name).opcode)).toEqual([
    0o764, 0o764, 0o753, 1,
  ]);
});
