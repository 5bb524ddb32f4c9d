// What the routes share: the system, and the views folded from its log. Every view is made when it is first asked
// for, so a gateway that nobody watches reads nothing.
import type { TypeBoxTypeProvider } from "@fastify/type-provider-typebox";
import type { FastifyInstance, FastifyReply } from "fastify";
import { Client } from "../../libs/client/client.js";
import type { NatsSystem } from "../../libs/launcher/nats-system.js";
import { EventIndexes } from "./views/event-indexes.js";
import { Histories } from "./views/histories.js";
import { ProcessIndex } from "./views/process-index.js";
import { Transcripts } from "./views/transcripts.js";

const typed = (app: FastifyInstance) => app.withTypeProvider<TypeBoxTypeProvider>();
export type Api = ReturnType<typeof typed>;

/** A page would rather say that a service is down than hang. This is long enough for one to be restarted. */
const CALL_TIMEOUT_MS = 5_000;

export class Gateway {
  readonly client: Client;
  readonly processIndex: ProcessIndex;
  readonly histories: Histories;
  readonly eventIndexes: EventIndexes;
  readonly transcripts: Transcripts;

  /** @param closing ends the work that goes on between requests. */
  constructor(
    readonly system: NatsSystem,
    readonly closing: AbortSignal,
  ) {
    const { log, facts } = system;
    this.client = new Client({
      log,
      facts,
      call: (writer, api, method, request) => system.call(writer, api, method, request, { timeoutMs: CALL_TIMEOUT_MS }),
      health: () => system.health(),
      close: () => system.close(),
    });
    this.processIndex = new ProcessIndex(log);
    this.histories = new Histories(log, this.processIndex, closing);
    this.eventIndexes = new EventIndexes(log, this.processIndex, this.histories, closing);
    this.transcripts = new Transcripts(log, this.processIndex);
  }
}

/** Fires when the client disconnects, so that a long search ends with it. */
export function disconnectSignal(reply: FastifyReply): AbortSignal {
  const disconnected = new AbortController();
  reply.raw.once("close", () => disconnected.abort());
  return disconnected.signal;
}
