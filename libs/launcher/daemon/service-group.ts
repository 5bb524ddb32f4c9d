// The service instances of one system, kept running: together in this process, or each in its own.

import { isPartitioned, type Writer, writerName, writersOf } from "../../events/writers.js";
import type { Access } from "../../log/connect.js";
import { findService } from "../../log/discovery.js";
import { Superseded } from "../../runtime/commit-log.js";
import { messageOf, UserError } from "../../util/errors.js";
import { loggerFor } from "../../util/node/logger.js";
import { configure, insistOn } from "../configure.js";
import type { DataDirectory } from "../data-directory.js";
import { NatsSystem } from "../nats-system.js";
import { hostService } from "../service/host.js";
import type { Serving } from "../service/serve.js";
import { type Life, lifeAfter, Supervised, startEntryPoint } from "./child.js";
import { HOSTINGS, type Hosting, type Needs } from "./control-socket.js";
import type { KeeperOptions } from "./daemon.js";
import { SUPERSEDED_STATUS } from "./parent.js";

const ROLL_CALL_MS = 2_000;
const SUPERSEDED = "has given way to another copy";

export class ServiceGroup {
  hosting: Hosting = "none";
  private readonly members = new Map<string, Supervised>();
  private stopped = false;

  private constructor(
    private readonly directory: DataDirectory,
    private readonly system: NatsSystem,
    private readonly options: KeeperOptions,
  ) {}

  static async gather(directory: DataDirectory, access: Access, options: KeeperOptions): Promise<ServiceGroup> {
    return new ServiceGroup(directory, await NatsSystem.connect({ ...access, patienceMs: Infinity }), options);
  }

  /** The set-up can be changed only by whoever first needs the services. */
  async provide({ hosting, configuration = {}, reset }: Needs): Promise<void> {
    const isFirst = this.hosting === "none";
    if (!isFirst) await insistOn(this.system, configuration);
    if (HOSTINGS.indexOf(hosting) <= HOSTINGS.indexOf(this.hosting)) return;
    await this.dismiss();
    try {
      await this.enlist(writersOf(1), hosting);
      const { cpus } = await configure(this.system, isFirst ? configuration : {}, isFirst && reset);
      await this.enlist(writersOf(cpus), hosting);
      this.hosting = hosting;
    } catch (error) {
      await this.dismiss();
      throw error;
    }
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.dismiss();
    await this.system.close();
  }

  private async dismiss(): Promise<void> {
    const members = [...this.members.values()];
    this.members.clear();
    this.hosting = "none";
    await Promise.all(members.map((member) => member.stop()));
  }

  private async enlist(writers: Writer[], hosting: Hosting): Promise<void> {
    if (this.stopped) throw new UserError("the system is stopping", 1);
    for (const writer of writers) {
      const name = writerName(writer);
      if (this.members.has(name)) continue;
      let superseded = false;
      const begin = (): Life => {
        const life = hosting === "separate" ? this.startApart(writer) : this.startHere(writer);
        void life.ended.then((how) => {
          superseded = how === SUPERSEDED;
        });
        return life;
      };
      // A copy that someone has started by hand is left to work for as long as it answers.
      const mayRestart = async (): Promise<boolean> =>
        !superseded || !(await findService(this.system.log.connection, writer, ROLL_CALL_MS));
      this.members.set(name, new Supervised(name, begin, this.options.tell, mayRestart));
    }
    await Promise.all([...this.members.values()].map((member) => member.ready));
  }

  private startApart(writer: Writer): Life {
    const { directory, options } = this;
    const args = ["--partition", String(writer.partition), "--data", directory.root];
    // Several children cannot share the fixed ports that the environment may give.
    const env = { GE636_NATS: options.nats ?? "", GE636_GRPC_PORT: "", GE636_METRICS_PORT: "", ...heapOf(writer) };
    const life = startEntryPoint(directory, writerName(writer), writer.service, args, env);
    return {
      ...life,
      ended: life.ended.then((how) => (how.endsWith(`status ${SUPERSEDED_STATUS}`) ? SUPERSEDED : how)),
    };
  }

  private startHere(writer: Writer): Life {
    const options = { logger: loggerFor(writerName(writer), "warn"), snapshotFolder: this.directory.path("snapshots") };
    const lifeOf = ({ ended, stop }: Serving): Life => ({
      ready: Promise.resolve(),
      ended: ended.then(
        () => "stopped",
        (error) => (error instanceof Superseded ? SUPERSEDED : `failed: ${messageOf(error)}`),
      ),
      stop,
    });
    return lifeAfter(hostService(this.system.log, writer, options).then(lifeOf));
  }
}

/**
 * A single service reads far more than it decides. With Node's usual young generation it would seldom collect, and the
 * commits that it has passed over would pile up until they forced a full collection.
 */
function heapOf({ service }: Writer): NodeJS.ProcessEnv {
  return isPartitioned(service) ? {} : { NODE_OPTIONS: `--max-semi-space-size=2 ${process.env.NODE_OPTIONS ?? ""}` };
}
