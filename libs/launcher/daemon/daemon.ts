// The one process that runs a data directory's system: `ge636 up`, or else one that a command starts in the background.
// It stops the system when the last lease on it is released.

import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { failureOf, UserError } from "../../util/errors.js";
import { isSecret, newSecret } from "../../util/node/secrets.js";
import { deferred } from "../../util/waiting.js";
import type { DataDirectory } from "../data-directory.js";
import { accessTo } from "../nats/access.js";
import { findNatsServer } from "../nats/nats-binary.js";
import { superviseServer } from "../nats/nats-server.js";
import type { Supervised } from "./child.js";
import { ControlSocket, type Granted, type Requirements } from "./control-socket.js";
import { tryToBecomeDaemon } from "./election.js";
import type { ServiceGroup, ServiceGroupOptions } from "./service-group.js";

const REQUEST_TIMEOUT_MS = 120_000;

export interface DaemonOptions extends ServiceGroupOptions {
  /** Set for `up`, which no other `up` may take the system from. It says why not. */
  takeOverRefusal?(): string;
}

export class Daemon {
  private readonly id = newSecret();
  private readonly tcpServer = createServer(
    { allowHalfOpen: true },
    (socket) => void this.serveClient(new ControlSocket(socket)),
  );
  private readonly clients = new Set<ControlSocket>();
  private readonly done = deferred();
  /** The commands that hold a lease on the system, and at first whoever started this daemon. */
  private readonly leases = new Set<ControlSocket | "starter">(["starter"]);
  private stopping = false;
  private queue: Promise<unknown> = Promise.resolve();
  private server: Supervised | undefined;
  private services: ServiceGroup | undefined;
  /** Settles once everything has stopped. Clients' sockets stay open until `closeSockets`, or until this process ends. */
  readonly stopped = this.done.promise;

  private constructor(
    private readonly directory: DataDirectory,
    private readonly options: DaemonOptions,
  ) {}

  /** A daemon, unless the directory has one already. */
  static async elect(directory: DataDirectory, options: DaemonOptions): Promise<Daemon | undefined> {
    const daemon = new Daemon(directory, options);
    await once(daemon.tcpServer.listen(0, "127.0.0.1"), "listening");
    const { port } = daemon.tcpServer.address() as AddressInfo;
    let elected = false;
    try {
      elected = await tryToBecomeDaemon(directory, {
        id: daemon.id,
        pid: process.pid,
        port,
        directory: directory.identity,
      });
    } finally {
      daemon.stopping = !elected;
      if (!elected) daemon.closeSockets();
    }
    return elected ? daemon : undefined;
  }

  release(lease: ControlSocket | "starter"): void {
    if (this.leases.delete(lease) && this.leases.size === 0) void this.stop();
  }

  /** Starts whatever is needed and is not running yet. Requests are served one at a time. */
  provide(requirements: Requirements, onNotice: (text: string) => void): Promise<Granted> {
    const provided = this.queue.then(async (): Promise<Granted> => {
      const { directory, options } = this;
      this.refuseIfStopping();
      // The services' code is loaded while the server starts.
      const [loaded] = await Promise.all([
        requirements.hosting === "none" ? undefined : import("./service-group.js"),
        options.nats ? undefined : this.provideServer(requirements.sync, onNotice),
      ]);
      if (loaded) {
        this.services ??= await loaded.ServiceGroup.connect(directory, accessTo(options.nats ?? directory), options);
        this.refuseIfStopping();
        await this.services.provide(requirements);
      }
      const durability = options.nats ? "unknown" : directory.settings().sync ? "synced" : "buffered";
      return {
        kind: "held",
        facts: { separateProcesses: this.services?.hosting === "separate", durability },
        nats: options.nats,
      };
    });
    this.queue = provided.catch(() => {});
    return provided;
  }

  stop(): Promise<void> {
    if (this.stopping) return this.stopped;
    this.stopping = true;
    const stopAll = async (): Promise<void> => {
      // Twice, so that a start that cannot finish is cut short, and one that finishes meanwhile is undone.
      await this.services?.stop();
      await this.queue;
      await this.services?.stop();
      await this.server?.stop();
    };
    stopAll().then(this.done.resolve, this.done.reject);
    return this.stopped;
  }

  /** Gives up the directory. Only then can another daemon start a server on its store. */
  closeSockets(): void {
    this.tcpServer.close();
    for (const client of this.clients) client.socket.destroy();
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
    const server = superviseServer(directory, await findNatsServer(onNotice), this.options.onNotice);
    await server.ready;
    this.server = server;
  }

  private async serveClient(client: ControlSocket): Promise<void> {
    this.clients.add(client);
    client.socket
      .on("close", () => this.clients.delete(client))
      .setTimeout(REQUEST_TIMEOUT_MS, () => client.socket.destroy());
    client.send({ kind: "greeting", id: this.id });
    const request = await client.receive();
    client.socket.setTimeout(0);
    const refuse = (error: unknown): void =>
      client.send({
        kind: "refused",
        ...failureOf(error),
      });

    if (request?.kind !== "hold" && request?.kind !== "takeOver") client.socket.destroy();
    else if (!isSecret(request.token, this.directory.token)) {
      refuse(new UserError(`the system is up with another token than the one in ${this.directory.path("token")}`));
      client.socket.end();
    } else if (this.stopping) return;
    else if (request.kind === "hold") await this.serveLease(client, request.needs, refuse);
    else if (this.options.takeOverRefusal) {
      refuse(new UserError(this.options.takeOverRefusal()));
      client.socket.end();
    } else {
      for (const each of this.clients) each.send({ kind: "handingOver" });
      void this.stop();
    }
  }

  private async serveLease(
    client: ControlSocket,
    requirements: Requirements,
    refuse: (error: unknown) => void,
  ): Promise<void> {
    this.leases.add(client);
    // A background daemon now has a lease, whose command can wait for everything to stop.
    if (!this.options.takeOverRefusal) this.release("starter");
    this.provide(requirements, (text) => client.send({ kind: "notice", text })).then(
      (granted) => client.send(granted),
      (error) => this.stopping || refuse(error),
    );
    while (await client.receive());
    this.release(client);
    // The last to leave sees its socket close only when everything has stopped.
    if (this.leases.size > 0) client.socket.destroy();
  }
}
