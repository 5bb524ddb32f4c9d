// Error responses: a status, and a sentence for a person.
import type { FastifyError, FastifyInstance } from "fastify";
import { UserError } from "../../libs/util/errors.js";

export class HttpError extends UserError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function addErrorHandlers(app: FastifyInstance): void {
  app.setNotFoundHandler(() => {
    throw new HttpError(404, "there is no such route; /openapi.json lists them");
  });
  app.setErrorHandler((error: FastifyError, request, reply) => {
    const status = statusOf(error);
    if (status === 500 && !request.raw.socket.destroyed) request.log.error(error);
    return reply.code(status).send({ error: causeOf(error, request.routeOptions.bodyLimit) });
  });
}

function statusOf(error: FastifyError): number {
  if (error instanceof HttpError) return error.status;
  // Exit status 1 marks what is not the request's fault, such as a service that does not answer.
  if (error instanceof UserError) return error.exitStatus === 2 ? 400 : 503;
  return error.statusCode ?? 500;
}

function causeOf(error: FastifyError, bodyLimit: number): string {
  if (error.statusCode === 413) return `the request is too large: the limit is ${bodyLimit / 2 ** 20} MiB`;
  const unknown = error.validation?.[0].params.additionalProperty;
  return unknown ? `the ${error.validationContext} has no field named "${unknown}"` : error.message;
}
