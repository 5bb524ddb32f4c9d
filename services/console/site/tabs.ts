// A site's tabs share one system. One tab, the host, runs the worker, and the others reach it by BroadcastChannel.
// When the host closes or falls silent, another takes over from the store. It is the store that keeps two hosts from
// both writing, so a mistake here costs only a restart.
import type { FromWorker } from "../worker/messages.js";
import { Connection, type WorkerPort } from "./connection.js";

type TabMessage =
  /** Who is the host? */
  | { kind: "ask" }
  | { kind: "host"; worker: string; owner: number }
  | { kind: "join"; worker: string; channel: string }
  | { kind: "leaving"; worker: string }
  /** The two halves of starting afresh. */
  | { kind: "halt" }
  | { kind: "reload" };

/** Sites at different paths of one server keep their histories apart. */
const STORE = `ge636 ${new URL(".", location.href).pathname}`;
/** In localStorage while there may be a host, so that a lone tab waits for no answer. */
const HOST_HINT = `${STORE} host`;
const ASK_MS = 1_500;
/** A host that has answered before is given longer, since it may only be busy. */
const BUSY_HOST_MS = 4_000;
/** Tabs that have lost their host wait a random part of this, so that seldom two start a worker. */
const SUCCESSION_MS = 200;

const randomId = (): string => crypto.getRandomValues(new Uint32Array(2)).join("-");

export class Tabs {
  readonly connection = new Connection();
  private readonly others = new BroadcastChannel(STORE);
  private own: { worker: Worker; id: string; owner: number } | undefined;
  private followed: { channel: BroadcastChannel; worker: string; owner: number } | undefined;
  private silence: ReturnType<typeof setTimeout> | undefined;
  private halted = false;

  /** @param onFailure told if the worker cannot run. */
  constructor(private readonly onFailure: (message: string) => void) {
    this.others.onmessage = ({ data }) => {
      if (!this.halted || data.kind === "reload") this.hear(data);
    };
    addEventListener("pagehide", () => this.leave());
    addEventListener("pageshow", ({ persisted }) => persisted && this.ask());
    const check = (): void => {
      if (!document.hidden) this.ask(this.followed ? BUSY_HOST_MS : SUCCESSION_MS);
    };
    setInterval(check, ASK_MS);
    document.addEventListener("visibilitychange", check);
    if (unlessBlocked(() => localStorage.getItem(HOST_HINT))) this.ask();
    else this.host();
  }

  /** Deletes the stored histories, and reloads every tab. `clearMore` runs while all are at rest. */
  async startAfresh(clearMore: () => void): Promise<void> {
    this.hear({ kind: "halt" });
    this.tell({ kind: "halt" });
    await new Promise((resolve) => {
      const deleting = unlessBlocked(() => indexedDB.deleteDatabase(STORE));
      if (deleting) deleting.onsuccess = deleting.onerror = resolve;
      else resolve(undefined);
    });
    unlessBlocked(() => localStorage.removeItem(HOST_HINT));
    unlessBlocked(clearMore);
    this.tell({ kind: "reload" });
    this.hear({ kind: "reload" });
  }

  private tell(message: TabMessage): void {
    this.others.postMessage(message);
  }

  private hear(message: TabMessage): void {
    switch (message.kind) {
      case "ask":
        this.announce();
        break;
      case "host":
        this.follow(message.worker, message.owner);
        break;
      case "join":
        if (message.worker === this.own?.id) this.own.worker.postMessage({ kind: "attach", channel: message.channel });
        break;
      case "leaving":
        if (message.worker !== this.followed?.worker) break;
        this.disconnect();
        if (!document.hidden) this.ask(Math.random() * SUCCESSION_MS);
        break;
      case "halt":
        this.halted = true;
        this.disconnect();
        break;
      case "reload":
        unlessBlocked(clearTabStorage);
        location.replace(location.pathname);
    }
  }

  private announce(): void {
    if (this.own) this.tell({ kind: "host", worker: this.own.id, owner: this.own.owner });
  }

  private ask(patienceMs = ASK_MS): void {
    if (this.own || this.silence || this.halted) return;
    this.silence = setTimeout(() => this.host(), patienceMs);
    this.tell({ kind: "ask" });
  }

  private host(): void {
    this.disconnect();
    const worker = new Worker(new URL("../worker/main.ts", import.meta.url), { name: STORE });
    const own = { worker, id: randomId(), owner: 0 };
    this.own = own;
    unlessBlocked(() => localStorage.setItem(HOST_HINT, "yes"));
    worker.onerror = ({ message }) => {
      const failure = `the system has failed: ${message || "its worker could not be fetched"}. Reload the page`;
      this.connection.refuseAll(failure);
      this.onFailure(failure);
    };
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      if (data.kind === "claimed") {
        own.owner = data.owner;
        this.announce();
      } else if (data.kind === "superseded") {
        this.disconnect();
        this.ask();
      } else this.connection.receive(data);
    };
    this.connection.attach(worker);
  }

  /** A worker that has yet to claim the store, or has none, is never followed. */
  private follow(worker: string, owner: number): void {
    if (owner === 0 || (this.own && (this.own.owner === 0 || this.own.owner > owner))) return;
    if (this.followed && this.followed.owner > owner) return;
    clearTimeout(this.silence);
    this.silence = undefined;
    if (this.followed?.worker === worker) return;
    this.disconnect();
    const channel = new BroadcastChannel(`${STORE} ${randomId()}`);
    this.followed = { channel, worker, owner };
    channel.onmessage = ({ data }: MessageEvent<FromWorker>) => {
      if (data.kind === "attached") this.connection.attach(channel as WorkerPort);
      else this.connection.receive(data);
    };
    this.tell({ kind: "join", worker, channel: channel.name });
  }

  private leave(): void {
    const { own } = this;
    this.disconnect();
    if (!own) return;
    unlessBlocked(() => localStorage.removeItem(HOST_HINT));
    this.tell({ kind: "leaving", worker: own.id });
  }

  private disconnect(): void {
    this.connection.detach();
    this.own?.worker.terminate();
    this.followed?.channel.close();
    clearTimeout(this.silence);
    [this.own, this.followed, this.silence] = [undefined, undefined, undefined];
  }
}

function clearTabStorage(): void {
  for (const key of Object.keys(sessionStorage)) if (key.startsWith("ge636.")) sessionStorage.removeItem(key);
}

/** A browser may forbid a page its storage, and then throws at any use of it. */
function unlessBlocked<Result>(use: () => Result): Result | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}
