// What may come next at the cursor: an operation, a segment, one of its entries, or a name from this file.
import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { properNameOfFile } from "../../../libs/object/names.js";
import type { SourceFile } from "../../gateway/schemas/programs.js";
import { ENTRY_HELP, type Help, OPERATION_HELP } from "./help.js";

const LABELS = String.raw`^(?:\s*[a-z_][\w.]*\s*:)*\s*`;

export function completionsAt(
  { state, pos, explicit }: CompletionContext,
  files: SourceFile[],
): CompletionResult | null {
  const before = state.sliceDoc(state.doc.lineAt(pos).from, pos).toLowerCase();
  if (/[;"]/.test(before.replace(/"(?:\\.|[^"\\])*"/g, ""))) return null;
  const typed = /[\w.]*$/.exec(before)?.[0] ?? "";
  const lead = before.slice(0, before.length - typed.length);
  const options = optionsAfter(lead, typed, explicit, state.doc.toString(), files).filter(({ label }) =>
    label.startsWith(typed),
  );
  // After a whole word, Enter and Tab must do what they always do.
  if (!explicit && options.some(({ label }) => label === typed)) return null;
  return { from: pos - typed.length, options };
}

function optionsAfter(lead: string, typed: string, explicit: boolean, text: string, files: SourceFile[]): Completion[] {
  if (new RegExp(`${LABELS}$`).test(lead)) {
    const macros = namesIn(text, /^\s*([\w.]+)\s*:\s*macro\b/gim);
    // A word in the first column is most likely a label.
    return explicit || (typed && lead) ? [...[...OPERATION_HELP.values()].map(described), ...macros.map(plain)] : [];
  }
  const segments = files.filter(({ name }) => /\.asm$/i.test(name));
  if (lead.endsWith("<")) return [...new Set(["sup", ...segments.map(segmentNameOf)])].map(plain);
  const segment = /<([^<>\s]+)[^<>]*>\s*[↑|^]\s*\[$/.exec(lead)?.[1];
  if (segment === "sup") return [...ENTRY_HELP.values()].map(described);
  if (segment)
    return segments
      .filter((file) => segmentNameOf(file) === segment)
      .flatMap((file) => declared(file.text, "entry").map(plain));
  if (/\bsp[↑|^]$/.test(lead)) return declared(text, "temp").map(plain);
  return explicit ? namesIn(text, /^\s*([a-z_][\w.]*)\s*:/gim).map(plain) : [];
}

const plain = (label: string): Completion => ({ label });

function described({ name, form, meaning }: Help): Completion {
  const parameters = form.startsWith(`${name}(`) ? `${form.slice(name.length)} ` : "";
  return { label: name, detail: parameters + meaning.split(". ")[0].replaceAll("`", ""), boost: -name.length };
}

function namesIn(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map(([, name]) => name.toLowerCase());
}

/** The names that a directive such as `temp a, b(10)` lists. */
function declared(text: string, directive: string): string[] {
  const lists = namesIn(text, new RegExp(String.raw`^[ \t]*${directive}[ \t]+([^;\n]*)`, "gim"));
  return lists.flatMap((list) => namesIn(list, /(?:^|,)\s*([a-z_][\w.]*)/g));
}

export function segmentNameOf({ name, text }: SourceFile): string {
  return namesIn(text, /^[ \t]*name[ \t]+[<"]?([^\s;>"]+)/gim)[0] ?? properNameOfFile(name);
}
