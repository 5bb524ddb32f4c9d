// The service instances of one system, kept running: together in this process, or each in its own.

import { type Writer, writerName, writersOf } from "../../events/writers.js";
import type { Access } from "../../log/connect.js";
import { findService } from "../../log/discovery.js";
import { Superseded } from "../../runtime/commit-log.js";
import { messageOf, UserError } from "../../util/errors.js";
import { loggerFor } from "../../util/node/logger.js";
import { configure, requireConfiguration } from "../configure.js";
import type { DataDirectory } from "../data-directory.js";
import { NatsSystem } from "../nats-system.js";
import { hostService } from "../service/host.js";
import type { Serving } from "../service/serve.js";
import { type Exit, type Run, runAfter, Supervised, startEntryPoint } from "./child.js";
import { HOSTINGS, type Hosting, type Requirements } from "./control-socket.js";
import { SUPERSEDED_STATUS } from "./parent.js";
import { tuningOf } from "./tuning.js";

const CPUS_CHECK_MS = 1_000;
const DISCOVERY_TIMEOUT_MS = 2_000;
const SUPERSEDED: Exit = { description: "has given way to another copy", status: SUPERSEDED_STATUS };

export interface ServiceGroupOptions {
  /** Called when a child dies, and when it is started again. */
  onNotice(text: string): void;
  /** An existing NATS to use, in place of a server of the directory's own. */
  nats?: string;
}

export class ServiceGroup {
  hosting: Hosting = "none";
  private readonly members = new Map<string, Supervised>();
  private stopped = false;
  private cpusTimer: NodeJS.Timeout | undefined;

  private constructor(
    private readonly directory: DataDirectory,
    private readonly system: NatsSystem,
    private readonly options: ServiceGroupOptions,
  ) {}

  static async connect(directory: DataDirectory, access: Access, options: ServiceGroupOptions): Promise<ServiceGroup> {
    const system = await NatsSystem.connect({ ...access, timeoutMs: Infinity }, { onNotice: options.onNotice });
    return new ServiceGroup(directory, system, options);
  }

  /** The configuration can be changed only by whoever first needs the services. */
  async provide({ hosting, configuration = {}, reset }: Requirements): Promise<void> {
    const isFirst = this.hosting === "none";
    if (!isFirst) await requireConfiguration(this.system, configuration);
    if (HOSTINGS.indexOf(hosting) <= HOSTINGS.indexOf(this.hosting)) return;
    await this.stopMembers();
    try {
      await this.startMembers(writersOf(1), hosting);
      const { cpus } = await configure(this.system, isFirst ? configuration : {}, isFirst && reset);
      await this.startMembers(writersOf(cpus), hosting);
      this.hosting = hosting;
      clearInterval(this.cpusTimer);
      this.cpusTimer = setInterval(() => this.startNewCpus(), CPUS_CHECK_MS);
    } catch (error) {
      await this.stopMembers();
      throw error;
    }
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.stopMembers();
    await this.system.close();
  }

  /** The console can ask for more CPUs while the system is up. */
  private async startNewCpus(): Promise<void> {
    try {
      const presence = await findService(
        this.system.log.connection,
        { service: "process", partition: 0 },
        CPUS_CHECK_MS,
      );
      const cpus = presence?.configuration?.cpus;
      if (cpus && this.hosting !== "none") await this.startMembers(writersOf(cpus), this.hosting);
    } catch {
      // A member that cannot start has said so itself.
    }
  }

  private async stopMembers(): Promise<void> {
    clearInterval(this.cpusTimer);
    const members = [...this.members.values()];
    this.members.clear();
    this.hosting = "none";
    await Promise.all(members.map((member) => member.stop()));
  }

  private async startMembers(writers: Writer[], hosting: Hosting): Promise<void> {
    if (this.stopped) throw new UserError("the system is stopping", 1);
    for (const writer of writers) {
      const name = writerName(writer);
      if (this.members.has(name)) continue;
      const start = (): Run => (hosting === "separate" ? this.spawnService(writer) : this.hostInProcess(writer));
      // A copy that someone has started by hand is left to work for as long as it answers.
      const mayRestart = async ({ status }: Exit): Promise<boolean> =>
        status !== SUPERSEDED_STATUS || !(await findService(this.system.log.connection, writer, DISCOVERY_TIMEOUT_MS));
      this.members.set(name, new Supervised(name, start, this.options.onNotice, mayRestart));
    }
    await Promise.all([...this.members.values()].map((member) => member.ready));
  }

  private spawnService(writer: Writer): Run {
    const { directory, options } = this;
    const args = ["--partition", String(writer.partition), "--data", directory.root];
    // Several children cannot share the fixed ports that the environment may give.
    const env = { GE636_NATS: options.nats ?? "", GE636_GRPC_PORT: "", GE636_METRICS_PORT: "" };
    const run = startEntryPoint(directory, writerName(writer), writer.service, args, env, tuningOf(writer.service));
    return {
      ...run,
      ended: run.ended.then((exit) => (exit.status === SUPERSEDED_STATUS ? SUPERSEDED : exit)),
    };
  }

  private hostInProcess(writer: Writer): Run {
    const options = { logger: loggerFor(writerName(writer), "warn"), snapshotFolder: this.directory.path("snapshots") };
    const runOf = ({ ended, stop }: Serving): Run => ({
      ready: Promise.resolve(),
      ended: ended.then(
        () => ({ description: "stopped" }),
        (error) => (error instanceof Superseded ? SUPERSEDED : { description: `failed: ${messageOf(error)}` }),
      ),
      stop,
    });
    return runAfter(hostService(this.system.log, writer, options).then(runOf));
  }
}
