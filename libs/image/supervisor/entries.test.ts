// Writes docs/reference/entries.md from the table. After a change: npx vitest run entries.test --update
import { expect, test } from "vitest";
import { markdownTable } from "../../../test/support/markdown.js";
import { ENTRIES, ENTRY_NAMES } from "./entries.js";

function row(name) {
  const { parameters, variadic, owners, posted, does, failsIf = "" } = ENTRIES[name];
  const call = `${name}(${[...Object.keys(parameters), ...(variadic ? ["arguments…"] : [])].join(", ")})`;
  return [`\`${call}\``, does, failsIf, `${owners.join(" or ")}${posted ? ", posted" : ""}`];
}

const PAGE = `# The supervisor's entries

<!-- Written by libs/image/supervisor/entries.test.ts from the table in libs/image/supervisor/entries.ts. -->

[The supervisor](supervisor.md) says how they are called. A _pointer_ is an even pair that receives an ITS. A _place_ is
any address in the segment meant. A _text_ is a counted string. A _posted_ call waits for no answer. The pager has
\`length\` and \`set_length\` for a shared segment.

${markdownTable([["entry", "does", "fails if", "service"], ...ENTRY_NAMES.map(row)])}
`;

test("the manual's page is as the table has it", async () => {
  await expect(PAGE).toMatchFileSnapshot("../../../docs/reference/entries.md");
});

test("the released entries keep their MME codes, which saved processes hold", () => {
  const released = `print print_dec print_oct print_float newline read_line exit pause clock link create create_temp
    length set_length release unsnap adjust_stack fork join lock unlock`.split(/\s+/);
  expect(ENTRY_NAMES.slice(0, released.length)).toEqual(released);
});
