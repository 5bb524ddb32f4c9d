// What a tab and the worker say to each other. A request is what HTTP would have carried.

export interface RequestMessage {
  kind: "request";
  id: number;
  method: string;
  /** Such as "api/histories/1/moment?at=5". */
  href: string;
  contentType?: string;
  body?: Uint8Array;
}

export type ToWorker =
  | RequestMessage
  | { kind: "cancel"; id: number }
  /** Another tab is to be served too, over the BroadcastChannel of this name. */
  | { kind: "attach"; channel: string };

export interface AnswerMessage {
  kind: "answer";
  id: number;
  status: number;
  /** JSON, or a file's parts. */
  body: string | Uint8Array[];
  fileName?: string;
}

export type FromWorker =
  | AnswerMessage
  /** A stream has opened, or has a message. */
  | { kind: "changed"; id: number }
  /** This worker has the store. One with a lower number has lost it. */
  | { kind: "claimed"; owner: number }
  | { kind: "superseded" }
  /** The first message on another tab's channel. What that tab sent before it would be lost. */
  | { kind: "attached" };

/** A Worker, a worker's own scope, or a BroadcastChannel. */
export interface Port<Sent, Received> {
  postMessage(message: Sent): void;
  onmessage: ((event: MessageEvent<Received>) => void) | null;
}
