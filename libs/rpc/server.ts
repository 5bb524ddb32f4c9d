// Serves a service's methods over gRPC to callers that know its secret.

import type { handleUnaryCall, Server, StatusObject } from "@grpc/grpc-js";
import type { Definition } from "../events/service.js";
import type { Tls } from "../log/connect.js";
import { Unavailable } from "../runtime/shell.js";
import { LogDamaged, messageOf, UserError } from "../util/errors.js";
import { isSecret } from "../util/node/secrets.js";
import { CHANNEL_OPTIONS, grpc, joinHostPort, methodOf } from "./grpc.js";

/** A status message travels in a header, and one too long for that would end the connection. */
const LONGEST_MESSAGE = 2_000;

export interface Served {
  api: Definition;
  methods: Record<string, (request: never) => Promise<unknown>>;
}

export interface Listening {
  host: string;
  /** 0 for a free one. */
  port: number;
  secret: string;
  tls: Tls | undefined;
}

export async function serveGrpc(services: Served[], listening: Listening): Promise<{ server: Server; port: number }> {
  const { Server, ServerCredentials } = grpc();
  const { host, secret, tls } = listening;
  const server = new Server(CHANNEL_OPTIONS);
  for (const { api, methods } of services) {
    for (const [name, method] of Object.entries(methods)) {
      server.addService({ [name]: methodOf(api, name) }, { [name]: handlerOf(method, secret) });
    }
  }
  const credentials =
    tls?.cert && tls.key
      ? ServerCredentials.createSsl(null, [{ cert_chain: Buffer.from(tls.cert), private_key: Buffer.from(tls.key) }])
      : ServerCredentials.createInsecure();
  const address = joinHostPort(host, listening.port);
  return new Promise((resolve, reject) =>
    server.bindAsync(address, credentials, (error, port) =>
      error ? reject(new UserError(`cannot listen on ${address}: ${error.message}`)) : resolve({ server, port }),
    ),
  );
}

function handlerOf(method: Served["methods"][string], secret: string): handleUnaryCall<unknown, unknown> {
  return async (call, reply) => {
    if (!isSecret(call.metadata.get("authorization")[0], `Bearer ${secret}`)) {
      return reply({ code: grpc().status.UNAUTHENTICATED, details: "the call lacks this service's secret" });
    }
    try {
      reply(null, await method(call.request as never));
    } catch (error) {
      reply(statusOf(error));
    }
  };
}

function statusOf(error: unknown): Partial<StatusObject> {
  const { status } = grpc();
  const message = messageOf(error);
  const details =
    Buffer.from(message.slice(0, LONGEST_MESSAGE)).toString() + (message.length > LONGEST_MESSAGE ? "…" : "");
  if (error instanceof Unavailable) return { code: status.UNAVAILABLE, details };
  if (error instanceof LogDamaged) return { code: status.DATA_LOSS, details };
  if (!(error instanceof UserError)) return { code: status.UNKNOWN, details };
  return { code: error.exitStatus === 2 ? status.INVALID_ARGUMENT : status.FAILED_PRECONDITION, details };
}
