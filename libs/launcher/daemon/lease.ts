// A command's lease on its data directory's system. If the daemon goes away, the command starts another and carries on.

import { setTimeout as sleep } from "node:timers/promises";
import { ANSWER_TIMEOUT_MS } from "../../limits.js";
import { errorFrom, messageOf, UserError } from "../../util/errors.js";
import { packagePath } from "../../util/node/package.js";
import { backoffMs, deferred } from "../../util/waiting.js";
import type { DataDirectory } from "../data-directory.js";
import { exitOf, type StartReport, spawnLogged } from "./child.js";
import type { ControlSocket, Granted, Message, Requirements } from "./control-socket.js";
import { connectToDaemon } from "./election.js";

/** How long `up`, when it takes a system over, is given to become its daemon. */
const HANDOVER_MS = 3_000;
/** The daemon's name on disk. */
const LOG_NAME = "keeper";

export class Lease {
  /** Settles when the system is first ready. */
  readonly granted: Promise<Granted>;
  /** Settles once the daemon has the request, after which there is only waiting to do. */
  readonly requested: Promise<void>;
  private readonly requestSent = deferred();
  private readonly renewing: Promise<void>;
  private control: ControlSocket | undefined;
  private released = false;
  private noStartBeforeMs = 0;

  constructor(
    private readonly directory: DataDirectory,
    requirements: Requirements,
    private readonly onNotice: (text: string) => void,
  ) {
    this.granted = this.acquire(requirements);
    this.requested = Promise.race([this.requestSent.promise, this.granted.then(() => {})]);
    this.requested.catch(() => {});
    this.renewing = this.granted.then(
      () => this.renew(requirements).catch((error) => void (this.released || onNotice(messageOf(error)))),
      () => {},
    );
  }

  /** Settles when the daemon has closed the socket. If this was its last command, that is when everything has stopped. */
  async release(): Promise<void> {
    this.released = true;
    this.control?.socket.end();
    await this.renewing;
  }

  private async renew({ hosting }: Requirements): Promise<void> {
    for (;;) {
      await this.receiveUntilClosed();
      if (this.released) return;
      await this.acquire({ hosting });
    }
  }

  private async acquire(requirements: Requirements): Promise<Granted> {
    const deadlineMs = Date.now() + ANSWER_TIMEOUT_MS;
    for (let failures = 0; !this.released && Date.now() < deadlineMs; failures++) {
      this.control = await connectToDaemon(this.directory);
      const detach = this.control || Date.now() < this.noStartBeforeMs ? undefined : await spawnDaemon(this.directory);
      try {
        this.control ??= await connectToDaemon(this.directory);
        const granted = this.control && (await this.request(this.control, requirements));
        if (granted) return granted;
      } finally {
        detach?.();
      }
      await sleep(backoffMs(failures, 50));
    }
    throw new UserError(`the system in ${this.directory.root} did not start. See ${this.directory.path("logs")}`, 1);
  }

  /** Gives nothing if the daemon is stopping. */
  private async request(control: ControlSocket, requirements: Requirements): Promise<Granted | undefined> {
    control.send({ kind: "hold", token: this.directory.token, needs: requirements });
    if (this.released) control.socket.end();
    this.requestSent.resolve();
    const answer = await this.receive();
    if (answer?.kind === "held") return answer;
    control.socket.end();
    await this.receiveUntilClosed();
    if (answer?.kind === "refused") throw errorFrom(answer);
    return undefined;
  }

  private async receive(): Promise<Message | undefined> {
    for (;;) {
      const message = await this.control?.receive();
      if (message?.kind === "notice") this.onNotice(message.text);
      else if (message?.kind === "handingOver") this.noStartBeforeMs = Infinity;
      else return message;
    }
  }

  private async receiveUntilClosed(): Promise<void> {
    while (await this.receive());
    this.control?.socket.destroy();
    if (this.noStartBeforeMs === Infinity) this.noStartBeforeMs = Date.now() + HANDOVER_MS;
  }
}

/** Starts a candidate and waits for the election. It stays, even with no command, until the function given back is called. */
async function spawnDaemon(directory: DataDirectory): Promise<() => void> {
  const command = [process.execPath, packagePath("dist/libs/launcher/daemon/main.js"), directory.root];
  const child = spawnLogged(directory, LOG_NAME, command, { ipc: true, detached: true });
  const report = await Promise.race([
    new Promise<StartReport>((resolve) => child.once("message", resolve)),
    exitOf(child).then(
      ({ description }): StartReport => ({
        failure: { text: `the daemon ${description}. See ${directory.path("logs", `${LOG_NAME}.log`)}`, exitStatus: 1 },
      }),
    ),
  ]);
  if (report.failure) throw errorFrom(report.failure);
  child.unref();
  return () => child.connected && child.disconnect();
}
