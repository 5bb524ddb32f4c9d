// A System reached through NATS.
import { DEFAULT_CONFIGURATION } from "../events/configuration.js";
import type { Configuration } from "../events/messages.js";
import { writerName, writersOf } from "../events/writers.js";
import type { Access } from "../log/connect.js";
import { Connection } from "../log/connection.js";
import { discover } from "../log/discovery.js";
import { NatsLog } from "../log/log.js";
import { onStorageNotice } from "../log/storage-full.js";
import { Presence } from "../protocol/ge636/v1/log.js";
import { RpcClient } from "../rpc/client.js";
import type { ServiceHealth, System } from "../runtime/system.js";

const DISCOVERY_TIMEOUT_MS = 1_000;
const HEALTH_CHECK_MS = 3_000;
/** Health checks in a row that a service misses before a person is told. A restart or a snapshot takes fewer. */
const MISSED_CHECKS = 4;

export interface SystemOptions {
  /** How long to wait for a server that is not there yet. */
  connectTimeoutMs?: number;
  facts?: Partial<System["facts"]>;
  /** Called with a line for a person when work is blocked and when it goes on. */
  onNotice?(text: string): void;
  onClose?(): Promise<void>;
}

export class NatsSystem implements System {
  readonly facts: System["facts"];
  private readonly rpc: RpcClient;
  private absenceTimer: NodeJS.Timeout | undefined;
  private closing: Promise<void> | undefined;

  private constructor(
    readonly log: NatsLog,
    private readonly options: SystemOptions,
  ) {
    const { connection } = log;
    const natsVersion = connection.info?.version ?? "";
    this.facts = { separateProcesses: true, durability: "unknown", natsVersion, ...options.facts };
    this.rpc = new RpcClient(connection);
    // Every blocked service says so again and again, and a person needs to hear it once.
    let wasBlocked = false;
    onStorageNotice(connection, (text, blocked) => {
      if (blocked !== wasBlocked) options.onNotice?.(text);
      wasBlocked = blocked;
    });
  }

  static async connect(access: Access, options: SystemOptions = {}): Promise<NatsSystem> {
    const connection = await Connection.open(access, options.connectTimeoutMs);
    try {
      return new NatsSystem(await NatsLog.open(connection), options);
    } catch (error) {
      await connection.close();
      throw error;
    }
  }

  call: System["call"] = (writer, api, method, request, options) =>
    this.rpc.call(writer, api, method as string, request, options?.timeoutMs) as never;

  async health(): Promise<ServiceHealth[]> {
    const expected = (present: Map<string, Presence>) => writersOf(configurationAmong(present).cpus);
    const present = await discover(this.log.connection, DISCOVERY_TIMEOUT_MS, (soFar) =>
      expected(soFar).every((writer) => soFar.get(writerName(writer))?.claim),
    );
    return expected(present).map((writer) => {
      const { claim, detail, lag, busyMs, host, pid, residentBytes, metricsUrl } =
        present.get(writerName(writer)) ?? Presence.create({ detail: "it does not answer" });
      return { ...writer, up: claim > 0, detail, lag, busyMs, host, pid, residentBytes, metricsUrl };
    });
  }

  /** A process waits silently for a service that is frozen or was never started, so this says which. */
  reportAbsences(everyMs = HEALTH_CHECK_MS): void {
    let missed = new Map<string, number>();
    this.absenceTimer = setInterval(async () => {
      const absent = (await this.health()).filter(({ pid }) => pid === 0).map(writerName);
      const { connected } = this.log.connection;
      missed = new Map((connected ? absent : ["NATS"]).map((name) => [name, (missed.get(name) ?? 0) + 1]));
      const names = [...missed.keys()].filter((name) => missed.get(name) === MISSED_CHECKS);
      if (names.length > 0 && !this.closing)
        this.options.onNotice?.(`Still waiting: no answer from ${names.join(", ")}.`);
    }, everyMs).unref();
  }

  close(): Promise<void> {
    this.closing ??= (async () => {
      clearInterval(this.absenceTimer);
      this.rpc.close();
      await this.log.connection.close();
      await this.options.onClose?.();
    })();
    return this.closing;
  }
}

/** The process service's answer counts. Failing that, another's copy will do. */
function configurationAmong(present: Map<string, Presence>): Configuration {
  const answers = [present.get("process"), ...present.values()];
  return answers.find((presence) => presence?.configuration)?.configuration ?? DEFAULT_CONFIGURATION;
}
