// The one process that runs a data directory's system: `ge636 up`, or else one that a command starts in the background.
// It stops the system when no one holds it any more.
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { messageOf, UserError } from "../../util/errors.js";
import { isSecret, newSecret } from "../../util/node/secrets.js";
import { deferred } from "../../util/waiting.js";
import type { DataDirectory } from "../data-directory.js";
import { accessTo } from "../environment.js";
import { findNatsServer } from "../nats/nats-binary.js";
import { superviseServer } from "../nats/nats-server.js";
import type { Supervised } from "./child.js";
import { ControlSocket, type Needs } from "./control-socket.js";
import { standForKeeper } from "./election.js";
import type { Held } from "./lease.js";
import type { ServiceGroup } from "./service-group.js";

const SILENT_CALLER_MS = 120_000;

export interface KeeperOptions {
  /** Told when a child dies, and when it is started again. */
  tell(text: string): void;
  /** Set for `up`, which no other `up` may take the system from. It says why not. */
  staysBecause?(): string;
  /** An existing NATS to use, in place of a server of the directory's own. */
  nats?: string;
}

export class Daemon {
  private readonly id = newSecret();
  private readonly listener = createServer(
    { allowHalfOpen: true },
    (socket) => void this.attend(new ControlSocket(socket)),
  );
  private readonly lines = new Set<ControlSocket>();
  private readonly done = deferred();
  /** The lines of the commands that hold the system up, and at first whoever had this keeper elected. */
  private readonly holders = new Set<ControlSocket | "elector">(["elector"]);
  private stopping = false;
  private queue: Promise<unknown> = Promise.resolve();
  private server: Supervised | undefined;
  private crew: ServiceGroup | undefined;
  /** Settles once everything has stopped. Callers' lines stay open until `hangUp`, or until this process ends. */
  readonly stopped = this.done.promise;

  private constructor(
    private readonly directory: DataDirectory,
    private readonly options: KeeperOptions,
  ) {}

  /** A keeper, unless the directory has one already. */
  static async elect(directory: DataDirectory, options: KeeperOptions): Promise<Daemon | undefined> {
    const keeper = new Daemon(directory, options);
    await once(keeper.listener.listen(0, "127.0.0.1"), "listening");
    const { port } = keeper.listener.address() as AddressInfo;
    let elected = false;
    try {
      elected = await standForKeeper(directory, {
        id: keeper.id,
        pid: process.pid,
        port,
        directory: directory.identity,
      });
    } finally {
      keeper.stopping = !elected;
      if (!elected) keeper.hangUp();
    }
    return elected ? keeper : undefined;
  }

  letGo(holder: ControlSocket | "elector"): void {
    if (this.holders.delete(holder) && this.holders.size === 0) void this.stop();
  }

  /** Starts whatever is needed and is not running yet. Requests take turns. */
  provide(needs: Needs, onNotice: (text: string) => void): Promise<Held> {
    const turn = this.queue.then(async (): Promise<Held> => {
      const { directory, options } = this;
      this.refuseIfStopping();
      // The services' code is loaded while the server starts.
      const [crew] = await Promise.all([
        needs.hosting === "none" ? undefined : import("./service-group.js"),
        options.nats ? undefined : this.provideServer(needs.sync, onNotice),
      ]);
      if (crew) {
        this.crew ??= await crew.ServiceGroup.gather(directory, accessTo(options.nats ?? directory), options);
        this.refuseIfStopping();
        await this.crew.provide(needs);
      }
      const durability = options.nats ? "unknown" : directory.settings().sync ? "synced" : "buffered";
      return {
        kind: "held",
        facts: { separateProcesses: this.crew?.hosting === "separate", durability },
        nats: options.nats,
      };
    });
    this.queue = turn.catch(() => {});
    return turn;
  }

  stop(): Promise<void> {
    if (this.stopping) return this.stopped;
    this.stopping = true;
    const stopAll = async (): Promise<void> => {
      // Twice, so that a start that cannot finish is cut short, and one that finishes meanwhile is undone.
      await this.crew?.stop();
      await this.queue;
      await this.crew?.stop();
      await this.server?.stop();
    };
    stopAll().then(this.done.resolve, this.done.reject);
    return this.stopped;
  }

  /** Gives up the directory. Only then can another keeper start a server on its store. */
  hangUp(): void {
    this.listener.close();
    for (const line of this.lines) line.socket.destroy();
  }

  private refuseIfStopping(): void {
    if (this.stopping) throw new UserError("the system is stopping", 1);
  }

  private async provideServer(sync: boolean | undefined, onNotice: (text: string) => void): Promise<void> {
    const { directory } = this;
    if (sync !== undefined && sync !== directory.settings().sync) {
      const [asked, running] = sync ? ["--sync", "--no-sync"] : ["--no-sync", "--sync"];
      if (this.server) throw new UserError(`${asked} cannot be honoured: the system is already up with ${running}`);
      directory.setSync(sync);
    }
    if (this.server) return;
    const server = superviseServer(directory, await findNatsServer(onNotice), this.options.tell);
    await server.ready;
    this.server = server;
  }

  private async attend(line: ControlSocket): Promise<void> {
    this.lines.add(line);
    line.socket.on("close", () => this.lines.delete(line)).setTimeout(SILENT_CALLER_MS, () => line.socket.destroy());
    line.send({ kind: "greeting", id: this.id });
    const request = await line.receive();
    line.socket.setTimeout(0);
    const refuse = (error: unknown): void =>
      line.send({
        kind: "refused",
        text: messageOf(error),
        exitStatus: error instanceof UserError ? error.exitStatus : 1,
      });

    if (request?.kind !== "hold" && request?.kind !== "takeOver") line.socket.destroy();
    else if (!isSecret(request.token, this.directory.token)) {
      refuse(new UserError(`the system is up with another token than the one in ${this.directory.path("token")}`));
      line.socket.end();
    } else if (this.stopping) return;
    else if (request.kind === "hold") await this.holdFor(line, request.needs, refuse);
    else if (this.options.staysBecause) {
      refuse(new UserError(this.options.staysBecause()));
      line.socket.end();
    } else {
      for (const each of this.lines) each.send({ kind: "handingOver" });
      void this.stop();
    }
  }

  private async holdFor(line: ControlSocket, needs: Needs, refuse: (error: unknown) => void): Promise<void> {
    this.holders.add(line);
    // A background keeper is now held by a line, whose command can wait for everything to stop.
    if (!this.options.staysBecause) this.letGo("elector");
    this.provide(needs, (text) => line.send({ kind: "notice", text })).then(
      (held) => line.send(held),
      (error) => this.stopping || refuse(error),
    );
    while (await line.receive());
    this.letGo(line);
    // The last to leave hears the line close only when everything has stopped.
    if (this.holders.size > 0) line.socket.destroy();
  }
}
