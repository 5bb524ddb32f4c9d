// The typewriter's paper is standard output. Where standard error goes to the same place, the two keep to their own lines.
import { fstatSync } from "node:fs";

/** A line that grows past this is written without waiting for its end. */
const HELD_CHARACTERS = 1000;

export class ProgramOutput {
  private readonly mingled = streamsMingle();
  private held = "";
  private atLineStart = true;

  /** @param traced trace lines will come between the pieces of a line, so a line is held until it is whole. */
  constructor(private readonly traced: boolean) {}

  async type(text: string): Promise<void> {
    this.held += text;
    const holds = this.traced && this.mingled && this.held.length < HELD_CHARACTERS;
    await this.flush(holds ? this.held.lastIndexOf("\n") + 1 : this.held.length);
  }

  async flush(characters = this.held.length): Promise<void> {
    if (characters === 0) return;
    const text = this.held.slice(0, characters);
    this.held = this.held.slice(characters);
    this.atLineStart = text.endsWith("\n");
    await new Promise((written) => process.stdout.write(text, written));
  }

  /** Comes before anything is written to standard error. */
  endLine(): void {
    if (!this.atLineStart && this.mingled) console.error();
    this.atLineStart = true;
  }
}

function streamsMingle(): boolean {
  if (process.stdout.isTTY && process.stderr.isTTY) return true;
  const [output, errors] = [fstatSync(1), fstatSync(2)];
  return output.ino !== 0 && output.ino === errors.ino && output.dev === errors.dev;
}
