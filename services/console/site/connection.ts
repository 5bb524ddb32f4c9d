// The console's transport on the static site: requests go as messages, to whichever worker has the system.
import type { Transport } from "../api.js";
import type { AnswerMessage, FromWorker, Port, RequestMessage, ToWorker } from "../worker/messages.js";

export type WorkerPort = Port<ToWorker, FromWorker>;

interface Pending {
  request: RequestMessage;
  onAnswer(answer: AnswerMessage): void;
  onChange?(): void;
}

const INTERRUPTED = "the system has moved to another tab; check whether that took effect, and try again";

/** Routes that are posted to, but that do no harm if they are carried out twice. */
const REPEATABLE = /^api\/(assemble|bind|histories|histories\/[^/]+\/moves|share\/\w+)$/;

export class Connection implements Transport {
  private port: WorkerPort | undefined;
  private readonly pending = new Map<number, Pending>();
  private lastId = 0;

  /** Sends what has been waiting. */
  attach(port: WorkerPort): void {
    this.port = port;
    for (const { request } of this.pending.values()) port.postMessage(request);
  }

  /** A question can be asked again of the next worker. A command cannot, since it may have been carried out. */
  detach(): void {
    if (!this.port) return;
    for (const [id, { request }] of this.pending) {
      this.port.postMessage({ kind: "cancel", id });
      if (request.method !== "GET" && !REPEATABLE.test(request.href)) this.refuse(id, INTERRUPTED);
    }
    this.port = undefined;
  }

  refuseAll(error: string): void {
    for (const id of this.pending.keys()) this.refuse(id, error);
  }

  receive(message: FromWorker): void {
    if (message.kind === "changed") this.pending.get(message.id)?.onChange?.();
    if (message.kind !== "answer") return;
    this.pending.get(message.id)?.onAnswer(message);
    this.pending.delete(message.id);
  }

  async fetch(href: string, options: RequestInit = {}): Promise<Response> {
    const { method = "GET", signal } = options;
    const contentType = new Headers(options.headers).get("content-type") ?? undefined;
    const bytes = options.body ? new Uint8Array(await new Response(options.body).arrayBuffer()) : undefined;
    signal?.throwIfAborted();
    return new Promise((resolve, reject) => {
      const abort = (): void => {
        cancel();
        reject(signal?.reason);
      };
      const cancel = this.send({ method, href, contentType, body: bytes }, (answer) => {
        signal?.removeEventListener("abort", abort);
        resolve(responseOf(answer));
      });
      signal?.addEventListener("abort", abort);
    });
  }

  watch(href: string, onChange: () => void): () => void {
    return this.send({ method: "GET", href }, () => {}, onChange);
  }

  /** Gives a way to cancel it. */
  private send(
    content: Omit<RequestMessage, "kind" | "id">,
    onAnswer: Pending["onAnswer"],
    onChange?: () => void,
  ): () => void {
    const id = ++this.lastId;
    const request = { kind: "request", id, ...content } as const;
    this.pending.set(id, { request, onAnswer, onChange });
    this.port?.postMessage(request);
    return () => {
      if (this.pending.delete(id)) this.port?.postMessage({ kind: "cancel", id });
    };
  }

  private refuse(id: number, error: string): void {
    this.receive({ kind: "answer", id, status: 503, body: JSON.stringify({ error }) });
  }
}

function responseOf({ status, body, fileName }: AnswerMessage): Response {
  if (typeof body === "string") return new Response(body, { status, headers: { "content-type": "application/json" } });
  const headers = { "content-disposition": `attachment; filename="${fileName}"` };
  return new Response(new Blob(body as BlobPart[]), { status, headers });
}
