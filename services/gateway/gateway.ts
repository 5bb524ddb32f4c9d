// What the routes share: the system, and the views folded from its log. Every view is made when it is first asked
// for, so a gateway that nobody watches reads nothing.
import type { TypeBoxTypeProvider } from "@fastify/type-provider-typebox";
import type { FastifyInstance, FastifyReply } from "fastify";
import { Client } from "../../libs/client/client.js";
import type { NatsSystem } from "../../libs/launcher/nats-system.js";
import { Births } from "./views/births.js";
import { Histories } from "./views/histories.js";
import { Selections } from "./views/selections.js";
import { Transcripts } from "./views/transcripts.js";

const typed = (app: FastifyInstance) => app.withTypeProvider<TypeBoxTypeProvider>();
export type Api = ReturnType<typeof typed>;

/** A page would rather say that a service is down than hang. This is long enough for one to be restarted. */
const CALL_PATIENCE_MS = 5_000;

export class Gateway {
  readonly client: Client;
  readonly births: Births;
  readonly histories: Histories;
  readonly selections: Selections;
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
      call: (writer, api, method, request) =>
        system.call(writer, api, method, request, { patienceMs: CALL_PATIENCE_MS }),
      health: () => system.health(),
      close: () => system.close(),
    });
    this.births = new Births(log);
    this.histories = new Histories(log, this.births, closing);
    this.selections = new Selections(log, this.births, this.histories, closing);
    this.transcripts = new Transcripts(log, this.births);
  }
}

/** Fires when the asker goes away, so that a long search ends with it. */
export function whenAbandoned(reply: FastifyReply): AbortSignal {
  const abandoned = new AbortController();
  reply.raw.once("close", () => abandoned.abort());
  return abandoned.signal;
}
