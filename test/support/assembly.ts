// Short ways to assemble a source in a test. Statements are joined with " / " or line ends.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { octal } from "../../libs/machine/words.js";
import { assemble, formatDiagnostics } from "../../libs/toolchain/index.js";
import { source } from "./programs/guest.js";

/** `files` are the texts or bytes that `include` can find. */
export function assembled(text, { name = "main", files = {} } = {}) {
  const include = (file) => (file in files ? { name: file, bytes: Buffer.from(files[file]) } : undefined);
  return assemble(typeof text === "string" ? source(text) : text, { fileName: `${name}.asm`, include });
}

export function objectOf(text, options) {
  const { object, diagnostics } = assembled(text, options);
  if (!object) throw new Error(formatDiagnostics(diagnostics));
  return object;
}

/** A subprogram for each name. */
export function objectsOf(sources) {
  return Object.entries(sources).map(([name, text]) => objectOf(text, { name }));
}

export const inOctal = (words) => Array.from(words, (word) => octal(word)).join(" ");
export const wordsOf = (text, options) => inOctal(objectOf(text, options).words);

/** Each as `severity line:column message | hint`. */
export function complaintsOf(text, options) {
  return assembled(text, options).diagnostics.map(
    ({ severity, line, column, message, hint }) => `${severity} ${line}:${column} ${message} | ${hint}`,
  );
}

/** The folders of the examples and the test programs that say what they print. */
export function programFolders() {
  return ["examples", "test/programs"]
    .flatMap((root) => readdirSync(root).map((name) => join(root, name)))
    .filter((folder) => existsSync(join(folder, "expected.txt")));
}
