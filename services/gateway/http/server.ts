// The gateway: the HTTP API, and the web console that is built on it.
import { existsSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { hostname } from "node:os";
import fastifyStatic from "@fastify/static";
import fastifySwagger from "@fastify/swagger";
import Fastify, { type FastifyInstance } from "fastify";
import type { NatsSystem } from "../../../libs/launcher/nats-system.js";
import { REQUEST_BYTES } from "../../../libs/limits.js";
import { thisMachine } from "../../../libs/load/run/on-node.js";
import { UserError } from "../../../libs/util/errors.js";
import { packagePath, packageVersion } from "../../../libs/util/node/package.js";
import { Gateway } from "../gateway.js";
import { HttpError } from "../http-errors.js";
import { routesOf } from "../routes/index.js";
import { readExamples } from "./examples.js";
import { type Access, guard } from "./guards.js";
import { addErrorHandlers, refuse, refuseUnreadable } from "./refusals.js";
import { serveRoutes } from "./serve-routes.js";

export interface GatewayOptions extends Partial<Access> {
  system: NatsSystem;
  /** 0 for any that is free. */
  port?: number;
}

/** How long a request may take to arrive. */
const REQUEST_MS = 60_000;

export async function startGateway(options: GatewayOptions): Promise<{ url: string; close(): Promise<void> }> {
  const { system, host = "127.0.0.1", port = 0 } = options;
  const app = Fastify({
    bodyLimit: REQUEST_BYTES,
    requestTimeout: REQUEST_MS,
    forceCloseConnections: true,
    logger: { level: "error", stream: process.stderr },
    // The guard refuses a request with no Host, and says why.
    http: { requireHostHeader: false },
    frameworkErrors: refuse,
    clientErrorHandler: refuseUnreadable,
  });
  const closing = new AbortController();
  guard(app, { ...options, host });
  addErrorHandlers(app);
  await serveOpenApi(app);
  const platform = { version: packageVersion(), machine: thisMachine(), examples: readExamples };
  const gateway = new Gateway(system, platform, closing.signal);
  app.addHook("onClose", () => gateway.loadTests.stop());
  serveRoutes(app, routesOf(gateway), closing.signal);
  await serveConsole(app);

  await app.listen({ host, port }).catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === "EADDRINUSE" ? "the port is in use; choose another with --port" : error.message;
    throw error.syscall ? new UserError(`the console cannot listen on ${host}:${port}: ${cause}`) : error;
  });
  return {
    url: `http://${urlHost(host)}:${(app.server.address() as AddressInfo).port}`,
    close: () => {
      closing.abort();
      return app.close();
    },
  };
}

/** As a browser must write it. No browser can be sent to "every address". */
function urlHost(host: string): string {
  if (host === "0.0.0.0" || host === "::") return hostname();
  return host.includes(":") ? `[${host}]` : host;
}

async function serveOpenApi(app: FastifyInstance): Promise<void> {
  await app.register(fastifySwagger, {
    openapi: {
      openapi: "3.1.0",
      info: { title: "ge636", version: packageVersion(), description: "All that the web console does." },
      components: { securitySchemes: { token: { type: "http", scheme: "bearer" } } },
      security: [{}, { token: [] }],
    },
  });
  app.get("/openapi.json", { schema: { hide: true } }, () => app.swagger());
}

async function serveConsole(app: FastifyInstance): Promise<void> {
  const root = packagePath("dist/services/console");
  if (existsSync(root)) {
    await app.register(fastifyStatic, { root });
    return;
  }
  app.get("/", { schema: { hide: true } }, () => {
    throw new HttpError(503, "the web console is not built; run: npm run build");
  });
}
