// `ge636 up`: this process is the daemon, with nats-server, each service and the gateway as its children.
import { setTimeout as sleep } from "node:timers/promises";
import { ANSWER_TIMEOUT_MS } from "../limits.js";
import { UserError } from "../util/errors.js";
import { newSecret } from "../util/node/secrets.js";
import { type Run, Supervised, startEntryPoint } from "./daemon/child.js";
import { Daemon, type DaemonOptions } from "./daemon/daemon.js";
import { connectToDaemon } from "./daemon/election.js";
import { DataDirectory } from "./data-directory.js";
import { isLoopback, secretFrom } from "./environment.js";
import { type OpenOptions, SYNC_NEEDS_OWN_SERVER } from "./open-system.js";

export const DEFAULT_PORT = 6360;

export interface UpOptions extends Pick<OpenOptions, "dataDirectory" | "nats" | "configuration" | "sync"> {
  host: string;
  /** By default the usual port, or a free one if that is taken. */
  port: number | undefined;
  onNotice(text: string): void;
}

export class AlreadyUp extends UserError {}

export class Up {
  /** The console's address, once everything runs. If the start fails, everything has been stopped. */
  readonly ready: Promise<string>;
  private readonly directory: DataDirectory;
  private readonly elected: Promise<Daemon>;
  private gateway: Supervised | undefined;
  private url = "";
  /** Whether the system was in use already, in which case its configuration is not reset under its commands. */
  private tookOver = false;
  private stopping: Promise<void> | undefined;

  constructor(private readonly options: UpOptions) {
    const { nats, sync, onNotice } = options;
    if (nats && sync !== undefined) throw new UserError(SYNC_NEEDS_OWN_SERVER);
    this.directory = DataDirectory.open(options.dataDirectory);
    const takeOverRefusal = (): string =>
      `the system in ${this.directory.root} is already up, as process ${process.pid}${this.url && `; its console is at ${this.url}`}`;
    this.elected = this.takeOver({ nats, onNotice, takeOverRefusal });
    this.ready = this.start().catch(async (error) => {
      await this.stop();
      throw error;
    });
  }

  stop(): Promise<void> {
    this.stopping ??= (async () => {
      const daemon = await this.elected.catch(() => undefined);
      await this.gateway?.stop();
      await daemon?.stop();
      daemon?.closeSockets();
    })();
    return this.stopping;
  }

  private async start(): Promise<string> {
    const { configuration, sync, onNotice, port } = this.options;
    const daemon = await this.elected;
    await daemon.provide({ hosting: "separate", configuration, reset: !this.tookOver, sync }, onNotice);
    try {
      await this.startGateway(port ?? DEFAULT_PORT);
    } catch (error) {
      if (port !== undefined) throw error;
      await this.startGateway(0);
    }
    return this.url;
  }

  private async startGateway(firstPort: number): Promise<void> {
    if (this.stopping) throw new UserError("the system is stopping", 1);
    const { host, nats = "", onNotice } = this.options;
    const given = secretFrom("GE636_CONSOLE_TOKEN");
    const token = given || (isLoopback(host) ? "" : newSecret());
    const start = (): Run => {
      // A restart keeps the port, so that open pages find it again.
      const port = this.url ? new URL(this.url).port || "80" : String(firstPort);
      const args = ["--data", this.directory.root, "--host", host, "--port", port];
      const run = startEntryPoint(this.directory, "gateway", "gateway", args, {
        GE636_NATS: nats,
        GE636_CONSOLE_TOKEN: token,
      });
      const ready = run.ready.then(({ url = "" }) => {
        // A token made here is known to nobody, so the address that is printed carries it.
        this.url = token && !given ? `${url}/?token=${token}` : url;
      });
      return { ...run, ready };
    };
    this.gateway = new Supervised("gateway", start, onNotice);
    await this.gateway.ready;
  }

  /** Becomes the daemon. One that runs in the background for other commands hands over, and they carry on. */
  private async takeOver(options: DaemonOptions): Promise<Daemon> {
    const { directory } = this;
    for (const deadlineMs = Date.now() + ANSWER_TIMEOUT_MS; Date.now() < deadlineMs; await sleep(10)) {
      const daemon = await Daemon.elect(directory, options);
      if (daemon) return daemon;
      const control = await connectToDaemon(directory);
      this.tookOver ||= control !== undefined;
      control?.send({ kind: "takeOver", token: directory.token });
      for (let answer = await control?.receive(); answer; answer = await control?.receive()) {
        if (answer.kind !== "refused") continue;
        control?.socket.destroy();
        throw new AlreadyUp(answer.text);
      }
      control?.socket.destroy();
    }
    throw new UserError(`the system in ${directory.root} could not be taken over from the commands that use it`, 1);
  }
}
