// Paths as users type them, and as the tree keeps them.

import { NAME_BYTES, PATH_DEPTH } from "../limits.js";
import { classNamed, SEGMENT_CLASSES } from "../object/object.js";
import { UserError } from "../util/errors.js";

export interface Path {
  /** From the root down, in lower case. */
  names: string[];
  /** From a closing ":data" or the like, which picks among segments of one name; or "". */
  segmentClass: string;
  /** A closing "/", "." or ".." picks the directory, where a segment has its name too. */
  isDirectory: boolean;
}

/** Every path that a user or a program gives is read here. One that does not start with "/" is taken from `from`. */
export function parsePath(text: string, from: readonly string[] = []): Path {
  const [path, className = "", ...more] = text.toLowerCase().normalize("NFC").split(":");
  const segmentClass = classNamed(className) ?? "";
  const shown = JSON.stringify(text.slice(0, 200));
  if (more.length > 0 || (text.includes(":") && !segmentClass)) {
    throw new UserError(`in the path ${shown}, only a class can follow a colon: ${SEGMENT_CLASSES.join(", ")}`);
  }
  if (/\p{C}/u.test(path)) throw new UserError(`the path ${shown} has a control character in it`);
  const names = path.startsWith("/") ? [] : [...from];
  for (const name of path.split("/")) {
    if (name === "..") names.pop();
    else if (name !== "" && name !== ".") names.push(name);
  }
  if (names.length > PATH_DEPTH) throw new UserError(`the path ${shown} is more than ${PATH_DEPTH} directories deep`);
  if (names.some(isTooLong)) {
    throw new UserError(`the path ${shown} has a name of more than ${NAME_BYTES} bytes`);
  }
  return { names, segmentClass, isDirectory: /(^|\/)\.{0,2}$/.test(path) };
}

/** A character takes three bytes at most, so most names need not be encoded. */
function isTooLong(name: string): boolean {
  return 3 * name.length > NAME_BYTES && new TextEncoder().encode(name).length > NAME_BYTES;
}

export function parseDirectoryPath(text: string): string[] {
  const { names, segmentClass } = parsePath(text);
  if (segmentClass) throw new UserError(`${text} names a segment, not a directory`);
  return names;
}

export function pathText(names: string[], segmentClass = ""): string {
  return `/${names.join("/")}${segmentClass ? `:${segmentClass}` : ""}`;
}

/** The inverse of `pathText`, for a path that the service itself wrote. */
export function storedPath(text: string): Omit<Path, "isDirectory"> {
  const [path, segmentClass = ""] = text.split(":");
  return { names: path.split("/").filter(Boolean), segmentClass };
}

export function isWithin(names: string[], ancestor: string[]): boolean {
  return ancestor.every((name, at) => names[at] === name);
}
