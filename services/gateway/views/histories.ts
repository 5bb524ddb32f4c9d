// The histories that are open: processes of this system, and files that were sent. Both are named by a key.

import { HistoryFile, hashOf } from "../../../libs/history/export/file.js";
import { History } from "../../../libs/history/replay/history.js";
import { catchUp, type EventSource } from "../../../libs/history/source.js";
import { CONSOLE_HISTORY_EVENTS } from "../../../libs/limits.js";
import type { Log } from "../../../libs/runtime/system.js";
import { sleep } from "../../../libs/util/waiting.js";
import { HttpError } from "../http-errors.js";
import { ViewCache } from "./cache.js";
import type { ProcessIndex } from "./process-index.js";
import { coalesced, yieldingSource } from "./scheduling.js";

export interface OpenHistory {
  key: string;
  history: History;
  source: EventSource;
  file?: HistoryFile;
}

/** Keeps the history files that were sent, so that their keys outlive the gateway. */
export interface FileStore {
  keep(name: string, bytes: Uint8Array): Promise<void>;
  find(name: string): Promise<Uint8Array | undefined>;
}

const KEY_DIGITS = 16;
const LOADING_MS = 5_000;
const POLL_MS = 50;

/** The key of another process from the same source. */
export function siblingKey(key: string, process: number): string {
  return key.replace(/\d+$/, `${process}`);
}

function checkLength({ process, events }: History): void {
  if (events.length <= CONSOLE_HISTORY_EVENTS) return;
  const limit = CONSOLE_HISTORY_EVENTS.toLocaleString("en");
  throw new HttpError(
    422,
    `process ${process} has over ${limit} events, which is the console's limit; use ge636 debug`,
  );
}

export class Histories {
  private readonly files = new ViewCache<string, HistoryFile>();
  private readonly open = new ViewCache<string, { history: History; read(): Promise<void> }>();

  constructor(
    private readonly log: Log,
    private readonly processIndex: ProcessIndex,
    private readonly closing: AbortSignal,
    private readonly store?: FileStore,
  ) {}

  /** Keeps a file in memory, and gives the key of the process that was exported. */
  async add(bytes: Uint8Array): Promise<string> {
    const file = new HistoryFile(bytes);
    const name = hashOf(bytes).slice(0, KEY_DIGITS);
    this.files.getOrCreate(name, () => file);
    await this.store?.keep(name, bytes);
    return `file-${name}-${file.process}`;
  }

  /** A history with all that was logged before the call. */
  async of(key: string): Promise<OpenHistory> {
    const [, name, digits] = /^(?:file-(\w+)-)?(\d+)$/.exec(key) as RegExpExecArray;
    const process = Number(digits);
    const file = name ? await this.fileNamed(name, process) : undefined;
    const after = file ? 0 : await this.processIndex.before(process);
    const source = file ?? this.log;
    const { history, read } = this.open.getOrCreate(key, () => {
      const history = new History(process, new Map());
      history.sequence = after;
      const paced = yieldingSource(source, () => checkLength(history));
      return { history, read: coalesced(() => catchUp(history, paced, { signal: this.closing })) };
    });
    await read();
    if (history.events.length === 0) throw new HttpError(404, `the history of process ${process} has been pruned`);
    // A process is known a moment before a CPU loads it, and whoever has just started one would rather wait.
    for (let waited = 0; !history.hasRun && !file && history.state === "running"; waited += POLL_MS) {
      if (waited > LOADING_MS) throw new HttpError(503, `process ${process} is waiting for a CPU to load it`);
      await sleep(POLL_MS);
      await read();
    }
    return { key, history, source, file };
  }

  private async fileNamed(name: string, process: number): Promise<HistoryFile> {
    const stored = this.files.has(name) ? undefined : await this.store?.find(name);
    const file = stored ? this.files.getOrCreate(name, () => new HistoryFile(stored)) : this.files.get(name);
    if (!file) throw new HttpError(404, "that history file is no longer at hand; open it again");
    if (!file.processes.includes(process)) throw new HttpError(404, `the file has no history of process ${process}`);
    return file;
  }
}
