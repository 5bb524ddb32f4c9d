// What a program types goes to standard output. Where standard error goes to the same place, the two keep to their own lines.
import { fstatSync } from "node:fs";

/** A line that grows past this is written without waiting for its end. */
const BUFFERED_CHARACTERS = 1000;

export class ProgramOutput {
  private readonly sharesStderr = streamsAreMerged();
  private buffered = "";
  private atLineStart = true;

  /** @param traced trace lines will come between the pieces of a line, so a line is buffered until it is whole. */
  constructor(private readonly traced: boolean) {}

  add(text: string): void {
    this.buffered += text;
  }

  /** Writes what has been added, less any piece of a line that is to be held back. */
  async write(): Promise<void> {
    const buffers = this.traced && this.sharesStderr && this.buffered.length < BUFFERED_CHARACTERS;
    await this.flush(buffers ? this.buffered.lastIndexOf("\n") + 1 : this.buffered.length);
  }

  async flush(characters = this.buffered.length): Promise<void> {
    if (characters === 0) return;
    const text = this.buffered.slice(0, characters);
    this.buffered = this.buffered.slice(characters);
    this.atLineStart = text.endsWith("\n");
    await new Promise((written) => process.stdout.write(text, written));
  }

  /** Comes before anything is written to standard error. */
  endLine(): void {
    if (!this.atLineStart && this.sharesStderr) console.error();
    this.atLineStart = true;
  }
}

function streamsAreMerged(): boolean {
  if (process.stdout.isTTY && process.stderr.isTTY) return true;
  const [output, errors] = [fstatSync(1), fstatSync(2)];
  return output.ino !== 0 && output.ino === errors.ino && output.dev === errors.dev;
}
