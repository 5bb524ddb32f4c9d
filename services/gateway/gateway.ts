// What the routes share: the system, and the views folded from its log. Every view is made when it is first asked
// for, so a gateway that nobody watches reads nothing.
import { Client } from "../../libs/client/client.js";
import type { History } from "../../libs/history/replay/history.js";
import type { LoadHost } from "../../libs/load/run/run.js";
import type { CommitLog } from "../../libs/runtime/commit-log.js";
import type { System } from "../../libs/runtime/system.js";
import { LoadTests } from "./load-tests.js";
import type { ExampleSummary, RunRequest, SourceFile } from "./schemas/programs.js";
import type { CoreHistory } from "./views/core-history.js";
import { EventIndexes } from "./views/event-indexes.js";
import { type FileStore, Histories } from "./views/histories.js";
import { ProcessIndex } from "./views/process-index.js";
import { Transcripts } from "./views/transcripts.js";

export type GatewaySystem = System & { log: CommitLog };

export interface Example extends ExampleSummary {
  /** Its main file comes first. */
  files: SourceFile[];
}

/** What Node reads from the package, and the static site has built in. */
export interface Platform extends LoadHost {
  examples(): Promise<Example[]>;
  files?: FileStore;
  /** Told what each process was started from. */
  onRun?(process: number, request: RunRequest): Promise<void>;
}

/** A page would rather say that a service is down than hang. This is long enough for one to be restarted. */
const CALL_TIMEOUT_MS = 5_000;

export class Gateway {
  readonly client: Client;
  readonly processIndex: ProcessIndex;
  readonly histories: Histories;
  readonly eventIndexes: EventIndexes;
  readonly transcripts: Transcripts;
  readonly loadTests: LoadTests;
  readonly coreHistories = new WeakMap<History, CoreHistory>();

  /** @param closing ends the work that goes on between requests. */
  constructor(
    readonly system: GatewaySystem,
    readonly platform: Platform,
    readonly closing: AbortSignal,
  ) {
    const { log, facts } = system;
    this.client = new Client({
      log,
      facts,
      call: (writer, api, method, request) => system.call(writer, api, method, request, { timeoutMs: CALL_TIMEOUT_MS }),
      health: () => system.health(),
      close: () => system.close(),
    });
    this.processIndex = new ProcessIndex(log);
    this.histories = new Histories(log, this.processIndex, closing, platform.files);
    this.eventIndexes = new EventIndexes(log, this.processIndex, this.histories, closing);
    this.transcripts = new Transcripts(log, this.processIndex);
    this.loadTests = new LoadTests(system, platform);
  }
}
