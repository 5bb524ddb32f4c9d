// What segments and symbols may be called.
import { NAME_BYTES } from "../limits.js";
import { classNamed } from "./object.js";

/** These would end a name inside <...>, a line's operand, a path, or SEGMENT:ENTRY. */
const UNFIT = /[\s\p{C}<>/\\;:,="]+/gu;

/** The usable proper name closest to `text`: in lower case, with `_` for what a name cannot hold. */
export function properName(text: string): string {
  const name = text.trim().toLowerCase().normalize("NFC").replace(UNFIT, "_");
  return /^\.*$/.test(name) ? `_${name}` : name;
}

export function isProperName(name: string): boolean {
  return properName(name) === name && new TextEncoder().encode(name).length <= NAME_BYTES;
}

/** A name that a program made, or that someone typed. */
export function normalName(text: string): string {
  return text.trim().toLowerCase().normalize("NFC");
}

/** A class may follow a name: after a space, as in a link, or after a colon, as in a path. */
export function nameAndClass(text: string): { name: string; segmentClass: string } {
  const at = Math.max(text.lastIndexOf(" "), text.lastIndexOf(":"));
  const segmentClass = classNamed(text.slice(at + 1));
  if (at > 0 && segmentClass) return { name: text.slice(0, at).trimEnd(), segmentClass };
  return { name: text, segmentClass: "" };
}

/** A file's name, less its folders and its extension. */
export function properNameOfFile(fileName: string): string {
  return properName(fileName.replace(/^.*[/\\]/s, "").replace(/(?<=.)\.[^.]*$/, ""));
}

export function isSymbolName(name: string): boolean {
  return name.length <= NAME_BYTES && /^[a-z_][a-z0-9_.]*$/.test(name);
}
