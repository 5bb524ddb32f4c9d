// An exported history, read like a log.
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { decodeEvents } from "../../events/codec.js";
import type { Header } from "../../events/event.js";
import { writerName, writerOf } from "../../events/writers.js";
import type { HistoryHeading } from "../../protocol/ge636/v1/history.js";
import type { Batch, ReadOptions } from "../../runtime/system.js";
import { messageOf, UserError } from "../../util/errors.js";
import type { History } from "../replay/history.js";
import { type EventSource, historyOpener } from "../source.js";
import {
  checkPreamble,
  contentOf,
  DamagedHistory,
  damagedFrame,
  type Frame,
  frameAt,
  PREAMBLE,
} from "./file-frames.js";

export function hashOf(bytes: Uint8Array): string {
  return bytesToHex(sha256(bytes));
}

export class HistoryFile implements EventSource {
  /** The process that was exported. */
  readonly process: number;
  /** With its family, if that was exported too. */
  readonly processes: number[];
  /** The release of ge636 that wrote it. */
  readonly release: string;
  /** If the file was cut short, a sentence that says where. The rest of this object is its sound part. */
  readonly cutShort: string | undefined;
  /** These stay compressed, so that a file takes little more memory than disk. */
  private readonly eventFrames: Frame[] = [];
  private readonly blobs = new Map<string, Uint8Array>();

  /** Checks the whole file. Throws a `UserError` that names the bytes if it is damaged. */
  constructor(bytes: Uint8Array) {
    checkPreamble(bytes);
    let heading: HistoryHeading | undefined;
    let ended = false;
    let at = PREAMBLE.length;
    for (let frame = frameAt(bytes, at, 0); frame; frame = ended ? undefined : frameAt(bytes, at, frame.number + 1)) {
      const content = contentOf(frame);
      if ((content?.$case === "heading") !== (frame.number === 0))
        throw damagedFrame(frame, "the heading is out of place");
      if (content?.$case === "heading") heading = content.value;
      else if (content?.$case === "events") this.eventFrames.push(frame);
      else if (content?.$case === "ending") ended = true;
      else if (content?.$case === "blob") {
        if (hashOf(content.value.content) !== content.value.hash)
          throw damagedFrame(frame, "a blob does not match its hash");
        this.blobs.set(content.value.hash, content.value.content);
      }
      at = frame.end;
    }
    if (ended && at < bytes.length) throw new DamagedHistory(`at byte ${at}`, "there is more after its end");
    if (!heading || (!ended && this.eventFrames.length === 0)) {
      throw new DamagedHistory(`at byte ${bytes.length}`, "it is cut short there, before its first event");
    }
    ({ process: this.process, processes: this.processes, release: this.release } = heading);
    this.cutShort = ended
      ? undefined
      : `the history file is cut short at byte ${bytes.length}; its first ${at} bytes are sound`;
  }

  async history(process = this.process): Promise<History> {
    if (!this.processes.includes(process)) {
      throw new UserError(`the file has no history of process ${process}, only of ${this.processes.join(", ")}`);
    }
    const history = await historyOpener(this)(process);
    history?.timeline.warmUp();
    if (history) return history;
    const why = this.cutShort ? `${this.cutShort}, but by there` : "when the file was exported,";
    throw new UserError(`${why} process ${process} had not begun to run`);
  }

  /** A batch's sequence counts chunks of events, from 1. */
  async *read({ after = 0, through, signal, writers, wanted }: ReadOptions = {}): AsyncIterable<Batch> {
    const names = writers && new Set(writers.map(writerName));
    for (const [index, frame] of this.eventFrames.slice(after, through).entries()) {
      if (signal?.aborted) return;
      let size = 0;
      const accepts = (header: Header): boolean => {
        size++;
        return (names?.has(writerName(writerOf(header.id))) ?? true) && (wanted?.(header) ?? true);
      };
      const events = eventsIn(frame, accepts);
      yield { sequence: after + index + 1, storedAt: 0, size, events };
    }
  }

  async lastSequence(): Promise<number> {
    return this.eventFrames.length;
  }

  async getBlob(hash: string): Promise<Uint8Array> {
    const blob = this.blobs.get(hash);
    if (!blob) throw new DamagedHistory("in its segments", `it lacks blob ${hash}`);
    return blob;
  }
}

function eventsIn(frame: Frame, wanted: (header: Header) => boolean): Batch["events"] {
  const content = contentOf(frame);
  try {
    return content?.$case === "events" ? decodeEvents(content.value, wanted) : [];
  } catch (error) {
    throw damagedFrame(frame, messageOf(error));
  }
}
