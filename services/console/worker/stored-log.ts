// The log in memory, with a copy in the browser's store. The copy follows a little behind, and is always a whole
// beginning of the log.
import type { Writer } from "../../../libs/events/writers.js";
import { CommitHead } from "../../../libs/protocol/ge636/v1/log.js";
import { MemoryLog } from "../../../libs/runtime/memory-log.js";
import { coalesced, yieldIfDue } from "../../gateway/views/scheduling.js";
import type { Entry } from "./store.js";

/** About what a commit takes besides its events. */
const COMMIT_OVERHEAD_BYTES = 200;

export class StoredLog extends MemoryLog {
  bytes = 0;
  private readonly programs = new Map<string, string>();
  private readonly hashes = new Set<string>();
  private unstored: Entry[] = [];
  private store: ((entries: Entry[]) => Promise<void>) | undefined;

  static async restore(entries: Entry[], store: (entries: Entry[]) => Promise<void>): Promise<StoredLog> {
    const log = new StoredLog();
    for (const entry of entries) {
      if (entry.kind === "commit") await log.append(entry.writer, CommitHead.decode(entry.head), entry.events);
      else if (entry.kind === "blob") await log.putBlob(entry.bytes);
      else log.programs.set(entry.key, entry.blob);
    }
    log.store = store;
    return log;
  }

  override async append(writer: Writer, head: CommitHead, events: Uint8Array = new Uint8Array()): Promise<number> {
    // Services that answer each other through memory would otherwise never let a request in.
    await yieldIfDue();
    // No await comes between the two, so the copy keeps the log's order.
    const appended = super.append(writer, head, events);
    this.keep({ kind: "commit", writer, head: CommitHead.encode(head).finish().slice(), events: events.slice() });
    this.bytes += events.length + COMMIT_OVERHEAD_BYTES;
    return appended;
  }

  override async putBlob(bytes: Uint8Array): Promise<string> {
    const hash = await super.putBlob(bytes);
    if (this.hashes.has(hash)) return hash;
    this.hashes.add(hash);
    this.keep({ kind: "blob", bytes: bytes.slice() });
    this.bytes += bytes.length;
    return hash;
  }

  /** Notes the sources that a history came from, for Share. */
  async keepProgram(key: string, program: object): Promise<void> {
    const blob = await this.putBlob(new TextEncoder().encode(JSON.stringify(program)));
    this.programs.set(key, blob);
    this.keep({ kind: "program", key, blob });
  }

  async findProgram(key: string): Promise<unknown> {
    const blob = this.programs.get(key);
    return blob && JSON.parse(new TextDecoder().decode(await this.getBlob(blob)));
  }

  /** Settles once all that was logged before the call is in the store. */
  readonly stored = coalesced(async () => {
    const entries = this.unstored;
    this.unstored = [];
    if (entries.length > 0) await this.store?.(entries);
  });

  private keep(entry: Entry): void {
    if (!this.store) return;
    this.unstored.push(entry);
    this.stored();
  }
}
