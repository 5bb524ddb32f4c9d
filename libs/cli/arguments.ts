// Parsers for arguments that several commands take.
import { wholeNumber } from "../launcher/environment.js";

export function processId(text: string): number {
  return wholeNumber(text, "a process id", 1, 2 ** 32 - 1);
}

/** The "Example:" that ends a command's --help. */
export function example(...lines: string[]): string {
  return `\nExample${lines.length > 1 ? "s" : ""}:\n${lines.map((line) => `  ge636 ${line}`).join("\n")}`;
}
