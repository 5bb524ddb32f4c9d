// The paper in a family's typewriter: what its processes typed, and the lines that the user gave them.
import type { Event } from "../../../libs/events/event.js";
import { SHOWN_OUTPUT_CHARACTERS } from "../../../libs/limits.js";
import type { Log } from "../../../libs/runtime/system.js";
import type { Transcript } from "../schemas/programs.js";
import { type Births, PROCESS_WRITER } from "./births.js";
import { breathe, inTurns, Recent } from "./keeping.js";

export class Transcripts {
  private readonly papers = new Recent<number, Paper>();

  constructor(
    private readonly log: Log,
    private readonly births: Births,
  ) {}

  /** @param root the family's first process. */
  async of(root: number): Promise<Transcript> {
    const after = await this.births.before(root);
    const paper = this.papers.obtain(root, () => new Paper(this.log, root, after));
    await paper.catchUp();
    return paper.transcript;
  }
}

class Paper {
  readonly transcript: Transcript = { cut: false, pieces: [] };
  private characters = 0;

  constructor(
    private readonly log: Log,
    private readonly root: number,
    private read: number,
  ) {}

  readonly catchUp = inTurns(async () => {
    const batches = this.log.read({
      after: this.read,
      writers: PROCESS_WRITER,
      wanted: ({ type, process }) => type === "Typed" || (type === "InputQueued" && process === this.root),
    });
    for await (const { sequence, events } of batches) {
      for (const event of events) this.take(event);
      this.read = sequence;
      await breathe();
    }
  });

  private take({ type, body }: Event): void {
    if (type === "Typed" && body.root === this.root) this.add(body.text, false);
    if (type === "InputQueued") for (const line of body.lines) this.add(`${line}\n`, true);
  }

  private add(text: string, input: boolean): void {
    const { pieces } = this.transcript;
    const last = pieces.at(-1);
    if (last?.input === input) last.text += text;
    else pieces.push({ text, input });
    this.characters += text.length;
    if (this.characters <= SHOWN_OUTPUT_CHARACTERS) return;

    // Half goes at once, so that a program that types without end costs little for each character.
    this.transcript.cut = true;
    while (this.characters > SHOWN_OUTPUT_CHARACTERS / 2) {
      const dropped = Math.min(pieces[0].text.length, this.characters - SHOWN_OUTPUT_CHARACTERS / 2);
      pieces[0].text = pieces[0].text.slice(dropped);
      if (pieces[0].text === "") pieces.shift();
      this.characters -= dropped;
    }
  }
}
