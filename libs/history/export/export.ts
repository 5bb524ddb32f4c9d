// Writes a history as one file. Every part follows all that it needs, so any whole number of chunks replays.
import { blobsNamedBy } from "../../events/blobs.js";
import { EventWriter } from "../../events/codec.js";
import type { Event } from "../../events/event.js";
import type { HistoryChunk } from "../../protocol/ge636/v1/history.js";
import { type EventSource, familyOf, noSuchProcess } from "../source.js";
import { encodeFrame, PREAMBLE } from "./file-frames.js";

export interface ExportOptions {
  /** Every process of its family, and not the process alone. */
  family?: boolean;
  /** The release of ge636 to name in the file. */
  release?: string;
}

/** Chunks start small and grow with the file, so that a cut loses little of a short one and a long one packs well. */
const SMALLEST_CHUNK_BYTES = 2 ** 10;
const LARGEST_CHUNK_BYTES = 2 ** 18;
const CHUNK_SHARE = 1 / 8;

/** The file's bytes, a part at a time. The source is streamed, as it stands when this is called. */
export async function* exportHistory(
  source: EventSource,
  process: number,
  { family = false, release = "" }: ExportOptions = {},
): AsyncIterable<Uint8Array> {
  const through = await source.lastSequence();
  const processes = family ? await familyOf(source, process, through) : [process];
  const members = new Set(processes);
  const written = new Set<string>();
  const chunks = new ChunkWriter();
  yield PREAMBLE;
  yield chunks.frame({ $case: "heading", value: { process, processes, release } });
  for await (const { events } of source.read({ through, wanted: (header) => members.has(header.process) })) {
    for (const event of events) {
      for (const hash of blobsNamedBy(event)) {
        if (written.has(hash)) continue;
        written.add(hash);
        yield* chunks.flush();
        yield chunks.frame({ $case: "blob", value: { hash, content: await source.getBlob(hash) } });
      }
      if (chunks.add(event)) yield* chunks.flush();
    }
  }
  if (chunks.events === 0) throw noSuchProcess(process);
  yield* chunks.flush();
  yield chunks.frame({ $case: "ending", value: { events: chunks.events } });
}

class ChunkWriter {
  events = 0;
  private frames = 0;
  private readonly pending = new EventWriter();
  private packedBytes = 0;

  frame(content: HistoryChunk["content"]): Uint8Array {
    return encodeFrame(this.frames++, content);
  }

  /** Whether the chunk is now full. */
  add(event: Event): boolean {
    this.events++;
    this.pending.write(event);
    const capacity = Math.min(Math.max(this.packedBytes * CHUNK_SHARE, SMALLEST_CHUNK_BYTES), LARGEST_CHUNK_BYTES);
    return this.pending.length >= capacity;
  }

  flush(): Uint8Array[] {
    if (this.pending.length === 0) return [];
    const value = this.pending.finish();
    this.packedBytes += value.length;
    return [this.frame({ $case: "events", value })];
  }
}
