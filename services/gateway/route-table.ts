// The API as one table of routes, whatever carries the requests: http/ serves it with Fastify, and the static site's
// worker serves it by messages.
import type { Static, TSchema } from "typebox";
import { HttpError } from "./http-errors.js";
import { checkRequest, decodeComponent, type RawRequest, type RequestSchema } from "./requests.js";

export interface RouteSchema extends RequestSchema {
  tags: string[];
  summary: string;
  description?: string;
  response: { 200: TSchema };
}

type Part<Schema, Name extends string> =
  Schema extends Record<Name, infer Shape extends TSchema> ? Static<Shape> : undefined;

/** A request that has passed its route's schema. */
export interface RouteRequest<Schema> {
  params: Part<Schema, "params">;
  query: Part<Schema, "querystring">;
  headers: Part<Schema, "headers">;
  body: Part<Schema, "body">;
  /** Fires when the client has gone, so that a long search ends with it. */
  signal: AbortSignal;
}

type Answer<Schema extends RouteSchema> = Static<Schema["response"][200]>;
type Handler<Schema extends RouteSchema> = (request: RouteRequest<Schema>) => Answer<Schema> | Promise<Answer<Schema>>;

export interface Route {
  method: "GET" | "POST";
  /** Such as "/api/events/:id". */
  path: string;
  schema: RouteSchema;
  /** Checks the request, and gives a Download, a MessageStream, or a value to send as JSON. */
  answer(request: RawRequest): Promise<unknown>;
}

/** An answer that is a file to save. */
export class Download {
  constructor(
    readonly name: string,
    readonly parts: AsyncIterable<Uint8Array> | Uint8Array[],
  ) {}
}

export interface MessageSink {
  /** Settles when the reader can take more. */
  send(message: { id: string; event?: string; data: unknown }): Promise<void>;
  /** The reader has yet to take what was sent. */
  readonly full: boolean;
}

/** An answer that goes on until the request's signal. */
export class MessageStream {
  /** @param after the id to resume from, for a reader that is cut off before any message. */
  constructor(
    readonly after: string,
    readonly sendTo: (sink: MessageSink) => Promise<void>,
  ) {}
}

export class RouteTable {
  readonly routes: Route[] = [];

  get<Schema extends RouteSchema>(path: string, { schema }: { schema: Schema }, handler: Handler<Schema>): void {
    this.add("GET", path, schema, handler);
  }

  post<Schema extends RouteSchema>(path: string, { schema }: { schema: Schema }, handler: Handler<Schema>): void {
    this.add("POST", path, schema, handler);
  }

  /** For a transport with no router of its own. As in Fastify, a fixed name wins over a parameter. */
  find(method: string, path: string): { route: Route; params: Record<string, string> } {
    const names = path.split("/");
    const matches = this.routes.flatMap((route) => {
      const pattern = route.path.split("/");
      if (route.method !== method || pattern.length !== names.length) return [];
      if (pattern.some((part, at) => !part.startsWith(":") && part !== names[at])) return [];
      const params = pattern.flatMap((part, at) => (part.startsWith(":") ? [[part.slice(1), names[at]]] : []));
      return [{ route, params }];
    });
    const [best] = matches.sort((a, b) => a.params.length - b.params.length);
    if (!best) throw new HttpError(404, "there is no such route");
    const params = Object.fromEntries(best.params.map(([name, value]) => [name, decodeComponent(value)]));
    return { route: best.route, params };
  }

  private add<Schema extends RouteSchema>(
    method: Route["method"],
    path: string,
    schema: Schema,
    handler: Handler<Schema>,
  ): void {
    const answer = async (request: RawRequest) => handler(checkRequest(schema, request) as RouteRequest<Schema>);
    this.routes.push({ method, path, schema, answer });
  }
}
