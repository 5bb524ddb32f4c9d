// Every refusal over HTTP is {"error": …}, whether a route, Fastify's router or Node's parser makes it.
import { STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { HttpError, statusOf, tooLarge } from "../http-errors.js";
import { malformedUrl } from "../requests.js";

export function addErrorHandlers(app: FastifyInstance): void {
  app.setNotFoundHandler(() => {
    throw new HttpError(404, "there is no such route; /openapi.json lists them");
  });
  app.setErrorHandler(refuse);
  app.server.on("checkExpectation", (_request, response) => {
    response.statusCode = 417;
    response.setHeader("content-type", "application/json");
    response.end(JSON.stringify({ error: "the Expect header may only be 100-continue" }));
  });
}

export function refuse(error: FastifyError, request: FastifyRequest, reply: FastifyReply): void {
  const status = error.statusCode ?? statusOf(error);
  if (status === 500 && !request.raw.socket.destroyed) request.log.error(error);
  reply.code(status).send({ error: causeOf(error, request) });
}

function causeOf(error: FastifyError, request: FastifyRequest): string {
  if (error.code === "FST_ERR_BAD_URL") return malformedUrl().message;
  return error.statusCode === 413 ? tooLarge(request.routeOptions.bodyLimit).message : error.message;
}

const UNREADABLE: Record<string, [number, string]> = {
  ERR_HTTP_REQUEST_TIMEOUT: [408, "the request took too long to arrive"],
  HPE_HEADER_OVERFLOW: [431, "the URL and the headers are too long"],
};

/** For bytes that never became a request, so that there is only a socket to answer on. */
export function refuseUnreadable({ code = "" }: { code?: string }, socket: Socket): void {
  const [status, error] = UNREADABLE[code] ?? [400, "the request is not well-formed HTTP"];
  const body = JSON.stringify({ error });
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\ncontent-type: application/json\r\nconnection: close`;
  if (socket.writable) socket.write(`${head}\r\ncontent-length: ${body.length}\r\n\r\n${body}`);
  socket.destroy();
}
