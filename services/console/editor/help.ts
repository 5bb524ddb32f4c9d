// What each operation and each of the supervisor's entries does, from the tables that the system itself runs on.
import language from "../../../docs/reference/language.md?raw";
import { ENTRIES } from "../../../libs/image/supervisor/entries.js";
import { INSTRUCTIONS } from "../../../libs/machine/instructions.js";
import { tokenize } from "../components/highlight.js";

export interface Help {
  /** What is typed for it. */
  name: string;
  /** How it is written, or a fuller name. */
  form: string;
  /** With `code` between backticks. */
  meaning: string;
  /** The manual's page that has more. */
  page: string;
}

const INDICATORS: Record<string, string> = {
  Z: "zero",
  N: "negative",
  C: "carry",
  O: "overflow",
  E: "exponent overflow",
  U: "exponent underflow",
};

const INSTRUCTION_HELP = INSTRUCTIONS.flatMap(
  ({ spellings, meaning, indicators, privileged, register, registerKind }) => {
    const named = /^[A-Z]+$/.test(indicators) ? [...indicators].map((letter) => INDICATORS[letter] ?? letter) : [];
    const sentences = [
      registerKind === "index" ? meaning.replaceAll("Xn", `X${register}`) : meaning,
      /\bY/.test(meaning) && "Y is the operand",
      named.length > 0 && `Sets ${named.join(", ")}`,
      privileged && "Only the supervisor may use it",
    ];
    return spellings.map((name) => ({
      name,
      form: name,
      meaning: sentences.filter(Boolean).join(". "),
      page: "reference/instructions",
    }));
  },
);

const MACRO_HELP = [
  ["call", "call target(a, b)", "builds the argument list in the frame, and calls. It changes A, Q and the indicators"],
  ["callv", "callv target(a, b)", "as `call`, in a segment that uses `adjust_stack`"],
  ["save", "save", "begins a procedure: stores the bases and registers in a new frame, and loads lp and ap"],
  ["return", "return", "restores the caller's bases and registers, and goes back to it"],
  ["macro", "name: macro a, b", "defines an operation of your own, up to `endm`"],
  ["endm", "endm", "ends a macro's definition"],
].map(([name, form, meaning]) => ({ name, form, meaning, page: "reference/language" }));

/** The assembler's table holds no words for people, so these are the rows of the manual's. */
const DIRECTIVE_HELP = [
  ...(/^## Directives$(.*?)^## /ms.exec(language)?.[1] ?? "").matchAll(/^\| (`.*?) +\| (.*?) *\|$/gm),
].flatMap(([, forms, meaning]) =>
  [...forms.matchAll(/`((?:\w+: +)?(\w+)[^`]*)`/g)].map(([, form, name]) => ({
    name,
    form,
    meaning,
    page: "reference/language",
  })),
);

const byName = (helps: Help[]): Map<string, Help> => new Map(helps.toReversed().map((help) => [help.name, help]));

export const OPERATION_HELP = byName([...MACRO_HELP, ...DIRECTIVE_HELP, ...INSTRUCTION_HELP]);

export const ENTRY_HELP = byName(
  Object.entries(ENTRIES).map(([name, { parameters, variadic, does, failsIf }]) => ({
    name,
    form: `${name}(${[...Object.keys(parameters), ...(variadic ? ["arguments…"] : [])].join(", ")})`,
    meaning: failsIf ? `${does}. Fails if ${failsIf}` : does,
    page: "reference/entries",
  })),
);

/** For the supervisor's entry that a line calls, unless the cursor is still on the operation; or else for that. */
export function helpAt(line: string, column: number): Help | undefined {
  const tokens = tokenize(line);
  const operation = tokens.find(({ style }) => style === "asm-operation" || style === "asm-directive");
  if (!operation) return undefined;
  const code = line.slice(0, tokens.find(({ style }) => style === "asm-comment")?.from).toLowerCase();
  const entry = column > operation.to ? ENTRY_HELP.get(/<sup>\s*[↑|^]\s*\[(\w+)/.exec(code)?.[1] ?? "") : undefined;
  return entry ?? OPERATION_HELP.get(code.slice(operation.from, operation.to));
}
