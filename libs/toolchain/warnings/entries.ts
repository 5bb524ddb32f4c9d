// Calls of the supervisor with an argument of the wrong type, or with too little room for a result.
import { ENTRIES, entryNamed, type Parameter } from "../../image/supervisor/entries.js";
import type { Plan } from "../assembler/emitter.js";
import type { Operand } from "../syntax/operand.js";
import type { FileFacts, Warning } from "./line.js";

type Kind = "string" | "integer" | "float";

const KINDS = { string: "a counted string", integer: "a whole number", float: "a float" };
const PRINTS = { string: "print", integer: "print_dec", float: "print_float" };
/** The results that are counted strings: the fewest words in which one can be of use, and the most that it takes. */
const TEXT_RESULTS: Record<string, [least: number, most: number]> = { read_line: [2, 64], create_temp: [8, 8] };

/** `print_float(=2)`, `create_temp(sp↑name, sp↑p)` where name is one word. */
export function checkSupervisorCall(
  { operand, passed: built = [], listName }: Plan,
  file: FileFacts,
): Warning | undefined {
  const address = operand?.address;
  if (address?.form !== "link" || address.segment !== "sup" || !Object.hasOwn(ENTRIES, address.symbol))
    return undefined;
  const entry = address.symbol;
  const passed = file.unit.writtenLists.get(listName ?? "") ?? built;
  for (const [at, parameter] of Object.values(entryNamed(entry).parameters).entries()) {
    const argument = passed[at];
    if (argument?.tag !== 0 || argument.computed) continue;
    const warning = checkKind(entry, parameter, argument, file) ?? checkRoom(entry, parameter, argument, file);
    // A constant list is on another line.
    if (warning) return [warning[0], warning[1], listName ? undefined : argument.at];
  }
  return undefined;
}

function checkKind(entry: string, parameter: Parameter, { address }: Operand, file: FileFacts): Warning | undefined {
  if ((parameter !== "text" && parameter !== "word") || entry === "print_oct") return undefined;
  const kind: Kind = parameter === "text" ? "string" : entry === "print_float" ? "float" : "integer";
  // A counted string may be laid out in numbers.
  const isOwn = address.form === "plain" && !address.base && kind !== "string";
  const place = isOwn ? file.out.value(address.y) : undefined;
  const labelled = place?.perOrigin === 1 ? file.statements.get(place.number)?.plan.firstDatum : undefined;
  const datum = address.form === "literal" ? address.datum : file.unit.segmentClass === "pure" && labelled;
  if (!datum || datum.kind === kind || datum.kind === "scaled") return undefined;
  if (datum.kind === "integer" && (!datum.decimal || `${datum.value.terms}` === "0")) return undefined;
  const hint = entry.startsWith("print") ? `call ${PRINTS[datum.kind]}` : `pass ${KINDS[kind]}`;
  return [`${entry} takes the bits of this ${labelled ? "word" : "literal"} for ${KINDS[kind]}`, hint];
}

/** The clock's pair may be meant for two temporaries in a row. */
function checkRoom(entry: string, parameter: Parameter, { address }: Operand, { out }: FileFacts): Warning | undefined {
  if (address.form !== "plain" || !address.base || address.y.terms.length > 1 || entry === "clock") return undefined;
  const [least, most] = parameter === "pair" ? [2, 2] : (parameter === "result" && TEXT_RESULTS[entry]) || [1, 1];
  const name = out.symbols.temporaryIn(address.y, false);
  const length = out.symbols.definitions.get(name ?? "")?.length ?? least;
  if (length >= least) return undefined;
  const message = `${entry} stores ${least < most ? "up to " : ""}${most} words here, but "${name}" has ${length}`;
  return [message, `declare it with temp ${name}(${most})`];
}
