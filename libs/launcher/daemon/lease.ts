// A command's hold on its data directory's system. If the keeper goes away, the command starts another and carries on.
import { setTimeout as sleep } from "node:timers/promises";
import { ANSWER_TIMEOUT_MS } from "../../limits.js";
import { messageOf, UserError } from "../../util/errors.js";
import { packagePath } from "../../util/node/package.js";
import { backoffMs, deferred } from "../../util/waiting.js";
import type { DataDirectory } from "../data-directory.js";
import { endOf, type Report, spawnLogged } from "./child.js";
import type { ControlSocket, Message, Needs } from "./control-socket.js";
import { callKeeper } from "./election.js";

/** How long `up`, when it takes a system over, is given to become its keeper. */
const HANDOVER_MS = 3_000;

export type Held = Extract<Message, { kind: "held" }>;

export class Lease {
  /** Settles when the system is first ready. */
  readonly held: Promise<Held>;
  /** Settles once the keeper has been asked, after which there is only waiting to do. */
  readonly asked: Promise<void>;
  private readonly asking = deferred();
  private readonly kept: Promise<void>;
  private line: ControlSocket | undefined;
  private released = false;
  private startNoneUntilMs = 0;

  constructor(
    private readonly directory: DataDirectory,
    needs: Needs,
    private readonly onNotice: (text: string) => void,
  ) {
    this.held = this.acquire(needs);
    this.asked = Promise.race([this.asking.promise, this.held.then(() => {})]);
    this.asked.catch(() => {});
    this.kept = this.held.then(
      () => this.keep(needs).catch((error) => void (this.released || onNotice(messageOf(error)))),
      () => {},
    );
  }

  /** Settles when the keeper has let go. If this was its last command, that is when everything has stopped. */
  async release(): Promise<void> {
    this.released = true;
    this.line?.socket.end();
    await this.kept;
  }

  private async keep({ hosting }: Needs): Promise<void> {
    for (;;) {
      await this.hearOut();
      if (this.released) return;
      await this.acquire({ hosting });
    }
  }

  private async acquire(needs: Needs): Promise<Held> {
    const deadlineMs = Date.now() + ANSWER_TIMEOUT_MS;
    for (let failures = 0; !this.released && Date.now() < deadlineMs; failures++) {
      this.line = await callKeeper(this.directory);
      const dismiss = this.line || Date.now() < this.startNoneUntilMs ? undefined : await startKeeper(this.directory);
      try {
        this.line ??= await callKeeper(this.directory);
        const held = this.line && (await this.ask(this.line, needs));
        if (held) return held;
      } finally {
        dismiss?.();
      }
      await sleep(backoffMs(failures, 50));
    }
    throw new UserError(`the system in ${this.directory.root} did not start. See ${this.directory.path("logs")}`, 1);
  }

  /** Gives nothing if the keeper is on its way out. */
  private async ask(line: ControlSocket, needs: Needs): Promise<Held | undefined> {
    line.send({ kind: "hold", token: this.directory.token, needs });
    if (this.released) line.socket.end();
    this.asking.resolve();
    const answer = await this.hear();
    if (answer?.kind === "held") return answer;
    line.socket.end();
    await this.hearOut();
    if (answer?.kind === "refused") throw new UserError(answer.text, answer.exitStatus);
    return undefined;
  }

  private async hear(): Promise<Message | undefined> {
    for (;;) {
      const message = await this.line?.receive();
      if (message?.kind === "notice") this.onNotice(message.text);
      else if (message?.kind === "handingOver") this.startNoneUntilMs = Infinity;
      else return message;
    }
  }

  private async hearOut(): Promise<void> {
    while (await this.hear());
    this.line?.socket.destroy();
    if (this.startNoneUntilMs === Infinity) this.startNoneUntilMs = Date.now() + HANDOVER_MS;
  }
}

/** Starts a candidate and waits for the election. It stays, even with no command, until it is dismissed. */
async function startKeeper(directory: DataDirectory): Promise<() => void> {
  const command = [process.execPath, packagePath("dist/libs/launcher/daemon/main.js"), directory.root];
  const child = spawnLogged(directory, "keeper", command, { ipc: true, detached: true });
  const report = await Promise.race([
    new Promise<Report>((resolve) => child.once("message", resolve)),
    endOf(child).then((how): Report => ({ error: `the keeper ${how}. See ${directory.path("logs", "keeper.log")}` })),
  ]);
  if (report.error) throw new UserError(report.error, report.exitStatus ?? 1);
  child.unref();
  return () => child.connected && child.disconnect();
}
