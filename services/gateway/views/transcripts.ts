// A family's transcript: what its processes typed, and the lines that the user gave them.
import { SHOWN_OUTPUT_CHARACTERS } from "../../../libs/limits.js";
import type { Log } from "../../../libs/runtime/system.js";
import type { Transcript } from "../schemas/programs.js";
import { ViewCache } from "./cache.js";
import { PROCESS_WRITER, type ProcessIndex } from "./process-index.js";
import { coalesced, yieldIfDue } from "./scheduling.js";

export class Transcripts {
  private readonly views = new ViewCache<number, TranscriptView>();

  constructor(
    private readonly log: Log,
    private readonly processIndex: ProcessIndex,
  ) {}

  /** @param root the family's first process. */
  async of(root: number): Promise<Transcript> {
    const after = await this.processIndex.before(root);
    const view = this.views.getOrCreate(root, () => new TranscriptView(this.log, root, after));
    await view.catchUp();
    return view.transcript;
  }

  /** With nothing cut, as UTF-8. */
  async *whole(root: number): AsyncIterable<Uint8Array> {
    const encoder = new TextEncoder();
    for await (const { pieces } of piecesOf(this.log, root, await this.processIndex.before(root))) {
      if (pieces.length > 0) yield encoder.encode(pieces.map(({ text }) => text).join(""));
    }
  }
}

/** A commit at a time. */
async function* piecesOf(log: Log, root: number, after: number) {
  const batches = log.read({
    after,
    writers: PROCESS_WRITER,
    wanted: ({ type, process }) => type === "Typed" || (type === "InputQueued" && process === root),
  });
  for await (const { sequence, events } of batches) {
    const pieces = events.flatMap(({ type, body }): Transcript["pieces"] => {
      if (type === "InputQueued") return body.lines.map((line) => ({ text: `${line}\n`, input: true }));
      return type === "Typed" && body.root === root ? [{ text: body.text, input: false }] : [];
    });
    yield { sequence, pieces };
    await yieldIfDue();
  }
}

class TranscriptView {
  readonly transcript: Transcript = { cut: false, pieces: [] };
  private characters = 0;

  constructor(
    private readonly log: Log,
    private readonly root: number,
    private read: number,
  ) {}

  readonly catchUp = coalesced(async () => {
    for await (const { sequence, pieces } of piecesOf(this.log, this.root, this.read)) {
      for (const { text, input } of pieces) this.add(text, input);
      this.read = sequence;
    }
  });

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
