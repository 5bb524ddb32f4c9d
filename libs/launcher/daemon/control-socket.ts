// A command's connection to the daemon: JSON, one message a line. While it is open, the command has a lease.

import type { Socket } from "node:net";
import type { Configuration } from "../../events/messages.js";
import type { System } from "../../runtime/system.js";
import type { Failure } from "../../util/errors.js";
import { Signal } from "../../util/waiting.js";

const LONGEST_LINE = 2 ** 16;

/** None, for a command that only reads the log; all in the daemon's process; or each an OS process. */
export const HOSTINGS = ["none", "together", "separate"] as const;
export type Hosting = (typeof HOSTINGS)[number];

export interface Requirements {
  hosting: Hosting;
  configuration?: Partial<Configuration>;
  /** If this starts the services, what `configuration` leaves out goes back to its default. */
  reset?: boolean;
  sync?: boolean;
}

/** The daemon sends the first message, `greeting`, so that the token goes to no one else. */
export type Message =
  | { kind: "greeting"; id: string }
  | { kind: "hold"; token: string; needs: Requirements }
  | { kind: "takeOver"; token: string }
  | { kind: "notice"; text: string }
  | { kind: "held"; facts: Partial<System["facts"]>; nats?: string }
  | ({ kind: "refused" } & Failure)
  | { kind: "handingOver" };

export type Granted = Extract<Message, { kind: "held" }>;

export class ControlSocket {
  private text = "";
  private ended = false;
  private readonly wakeUp = new Signal();

  constructor(readonly socket: Socket) {
    const end = (): void => {
      this.ended = true;
      this.wakeUp.notify();
    };
    socket.setNoDelay().setEncoding("utf8").on("error", end).on("end", end).on("close", end);
    socket.on("data", (text) => {
      this.text += text;
      if (this.text.length > LONGEST_LINE) socket.destroy();
      this.wakeUp.notify();
    });
  }

  send(message: Message): void {
    if (this.socket.writable) this.socket.write(`${JSON.stringify(message)}\n`);
  }

  /** Nothing once the other side has closed, or has sent something that is no message. */
  async receive(): Promise<Message | undefined> {
    while (!this.text.includes("\n") && !this.ended) await this.wakeUp.wait();
    const end = this.text.indexOf("\n");
    const line = this.text.slice(0, Math.max(end, 0));
    this.text = this.text.slice(end + 1);
    try {
      return JSON.parse(line) ?? undefined;
    } catch {
      return undefined;
    }
  }
}
