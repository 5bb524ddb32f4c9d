// The table of routes on HTTP. Fastify finds the route and reads the body; the table checks and answers.
import { once } from "node:events";
import { Readable } from "node:stream";
import type { FastifyInstance, FastifyReply } from "fastify";
import { EVENT_STREAMS, STALLED_STREAM_MS } from "../../../libs/limits.js";
import { HttpError } from "../http-errors.js";
import { bodyLimitOf } from "../requests.js";
import { Download, MessageStream, type RouteTable } from "../route-table.js";
import { BINARY } from "../schemas/common.js";

const RETRY_MS = 1_000;
/** A comment now and then keeps proxies from closing a quiet stream. */
const HEARTBEAT_MS = 20_000;

export function serveRoutes(app: FastifyInstance, { routes }: RouteTable, closing: AbortSignal): void {
  // Fastify has the schemas only to describe the API.
  app.setValidatorCompiler(() => () => true);
  app.setSerializerCompiler(() => JSON.stringify);
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", { parseAs: "buffer" }, (_request, bytes, done) => done(null, bytes));
  const streams = new EventStreams();
  for (const { method, path, schema, answer } of routes) {
    app.route<{ Params: Record<string, string>; Body: Buffer | undefined }>({
      method,
      url: path,
      schema: { ...schema },
      bodyLimit: bodyLimitOf(schema),
      exposeHeadRoute: path !== "/api/stream",
      async handler({ url, params, headers, body }, reply) {
        const disconnected = new AbortController();
        reply.raw.once("close", () => disconnected.abort());
        const search = /\?(.*)/.exec(url)?.[1] ?? "";
        const result = await answer({ params, search, headers, body, signal: disconnected.signal });
        if (result instanceof MessageStream) {
          return streams.send(result, reply, AbortSignal.any([closing, disconnected.signal]));
        }
        if (!(result instanceof Download)) return result;
        reply.type(BINARY).header("content-disposition", `attachment; filename="${result.name}"`);
        return Readable.from(result.parts);
      },
    });
  }
}

/** Server-sent events, written only as fast as their reader takes them. */
class EventStreams {
  private open = 0;

  async send(stream: MessageStream, reply: FastifyReply, signal: AbortSignal): Promise<void> {
    if (this.open >= EVENT_STREAMS) {
      throw new HttpError(503, `${EVENT_STREAMS} streams are open already, which is the limit`);
    }
    this.open++;
    const { raw } = reply.header("content-type", "text/event-stream").header("cache-control", "no-store").hijack();
    raw.writeHead(200, reply.getHeaders() as Record<string, string>);
    raw.write(`retry: ${RETRY_MS}\nid: ${stream.after}\n\n`);
    const heartbeat = setInterval(() => raw.writableNeedDrain || raw.write(":\n\n"), HEARTBEAT_MS);
    try {
      await stream.sendTo({
        get full() {
          return raw.writableNeedDrain;
        },
        async send({ id, event, data }) {
          if (raw.write(`id: ${id}\n${event ? `event: ${event}\n` : ""}data: ${JSON.stringify(data)}\n\n`)) return;
          const stalled = setTimeout(() => raw.destroy(), STALLED_STREAM_MS);
          await once(raw, "drain", { signal }).finally(() => clearTimeout(stalled));
        },
      });
    } catch {
      // The reader stalled or left, or the log went away. It can resume from the last id that it saw.
    } finally {
      this.open--;
      clearInterval(heartbeat);
      raw.destroy();
    }
  }
}
