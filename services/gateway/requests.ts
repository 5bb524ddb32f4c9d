// From a request as it arrived to one that fits its route's schema, or else a refusal.
import type { TSchema } from "typebox";
import { Check, Errors } from "typebox/schema";
import { REQUEST_BYTES, UPLOAD_BYTES } from "../../libs/limits.js";
import { messageOf } from "../../libs/util/errors.js";
import { HttpError, tooLarge } from "./http-errors.js";
import { BINARY, FileBytes } from "./schemas/common.js";

export interface RequestSchema {
  params?: TSchema;
  querystring?: TSchema;
  headers?: TSchema;
  body?: TSchema;
}

export interface RawRequest {
  params: Record<string, string>;
  /** What follows the "?", still encoded. */
  search: string;
  /** By lower-case name. */
  headers: Record<string, string | string[] | undefined>;
  body?: Uint8Array;
  signal: AbortSignal;
}

/** The parts of JSON Schema that `convert` follows. */
interface Shape {
  type?: string;
  enum?: unknown[];
  items?: Shape;
  properties?: Record<string, Shape>;
}

export function bodyLimitOf(schema: RequestSchema): number {
  return schema.body === FileBytes ? UPLOAD_BYTES : REQUEST_BYTES;
}

export function checkRequest(schema: RequestSchema, request: RawRequest): object {
  const body = parseBody(schema, request);
  return {
    params: checked("params", schema.params, request.params),
    query: checked("querystring", schema.querystring, parseQuery(request.search)),
    headers: checked("headers", schema.headers, request.headers),
    body: schema.body === FileBytes ? body : checked("body", schema.body, body),
    signal: request.signal,
  };
}

export function decodeComponent(encoded: string): string {
  try {
    return decodeURIComponent(encoded);
  } catch {
    throw malformedUrl();
  }
}

export function malformedUrl(): HttpError {
  return new HttpError(400, "the URL is malformed: each % must start an escape of UTF-8, such as %2F");
}

/** A name that is repeated gives a list. */
function parseQuery(search: string): Record<string, unknown> {
  decodeComponent(search);
  const pairs = new URLSearchParams(search);
  const names = [...new Set(pairs.keys())];
  const lists = names.map((name) => [name, pairs.getAll(name)] as const);
  return Object.fromEntries(lists.map(([name, values]) => [name, values.length > 1 ? values : values[0]]));
}

function parseBody(schema: RequestSchema, { headers, body = new Uint8Array() }: RawRequest): unknown {
  if (body.length > bodyLimitOf(schema)) throw tooLarge(bodyLimitOf(schema));
  const type = `${headers["content-type"]}`.split(";")[0].trim().toLowerCase();
  if (schema.body === FileBytes) {
    if (type !== BINARY) throw new HttpError(415, `send the file's bytes as ${BINARY}`);
    return body;
  }
  if (body.length === 0) return undefined;
  if (type !== "application/json") {
    if (schema.body) throw new HttpError(415, "send the body as application/json");
    return undefined;
  }
  try {
    return JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(body));
  } catch (error) {
    throw new HttpError(400, `the body is not JSON in UTF-8: ${messageOf(error)}`);
  }
}

export function checked(part: string, schema: TSchema | undefined, given: unknown): unknown {
  if (!schema) return undefined;
  const value = convert(schema, given);
  if (Check(schema, value)) return value;
  const [, [{ instancePath, schemaPath, params, message }]] = Errors(schema, value);
  const path = `${part}${instancePath}`;
  if (schemaPath.endsWith("/additionalProperties")) {
    const at = path.lastIndexOf("/");
    throw new HttpError(400, `the ${path.slice(0, at)} has no field named "${path.slice(at + 1)}"`);
  }
  const allowed = "allowedValues" in params ? `: ${params.allowedValues.join(", ")}` : "";
  throw new HttpError(400, `${path} ${message}${allowed}`);
}

/**
 * A URL holds only text, so "5" may stand for a number, "true" for a flag, and one item for a list. Nothing is
 * converted unless it can mean one thing only: null, "" and false are never 0, which often means "no limit".
 */
function convert(shape: Shape | undefined, value: unknown): unknown {
  const isObject = typeof value === "object" && value !== null;
  // A choice among values has no type of its own.
  switch (shape?.type ?? (shape?.enum && typeof shape.enum[0])) {
    case "integer":
    case "number":
      return typeof value === "string" && /^-?\d{1,16}(\.\d{1,15})?$/.test(value) ? Number(value) : value;
    case "boolean":
      return value === "true" || value === "false" ? value === "true" : value;
    case "string":
      return Number.isSafeInteger(value) ? `${value}` : value;
    case "array":
      if (Array.isArray(value)) return value.map((item) => convert(shape?.items, item));
      return isObject || value === null ? value : [convert(shape?.items, value)];
    case "object":
      if (!isObject || Array.isArray(value)) return value;
      return Object.fromEntries(
        Object.entries(value).map(([name, field]) => [name, convert(shape?.properties?.[name], field)]),
      );
    default:
      return value;
  }
}
