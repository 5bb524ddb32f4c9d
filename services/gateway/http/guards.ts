// Who may talk to the gateway. It can run programs, so a page from another site must never reach it.
import { createHash } from "node:crypto";
import { isIP } from "node:net";
import { hostname } from "node:os";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { isLoopback } from "../../../libs/launcher/environment.js";
import { CONSOLE_TOKEN_CHARACTERS } from "../../../libs/limits.js";
import { UserError } from "../../../libs/util/errors.js";
import { isSecret } from "../../../libs/util/node/secrets.js";
import { HttpError } from "../http-errors.js";

export interface Access {
  /** The address to listen on. */
  host: string;
  /** Demanded of every request, if given. */
  token?: string;
  /** More names that browsers know this gateway by, such as a proxy's. */
  names?: string[];
}

const COOKIE = "ge636_token";

const HEADERS = {
  // The editor writes its own style sheet, and draws its error marks as data: images. No script is inline.
  "content-security-policy":
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
  "referrer-policy": "no-referrer",
  "cross-origin-resource-policy": "same-origin",
};

export function guard(app: FastifyInstance, access: Access): void {
  const { host, token } = access;
  if (!isLoopback(host) && !token) {
    throw new UserError(`the console needs a token to listen on ${host}: set GE636_CONSOLE_TOKEN to a long secret`);
  }
  if (token && token.length < CONSOLE_TOKEN_CHARACTERS) {
    throw new UserError(`the console's token is too short: it needs at least ${CONSOLE_TOKEN_CHARACTERS} characters`);
  }
  app.addHook("onRequest", async (request, reply) => {
    reply.headers(HEADERS);
    refuseForeign(request, access);
    if (!token) return;
    const offered = (request.query as { token?: unknown }).token;
    if (request.url.startsWith("/?") && isSecret(offered, token)) {
      // The token moves into a cookie, so that it stays out of the address bar and of shared links.
      reply.header("set-cookie", `${COOKIE}=${cookieValue(token)}; HttpOnly; SameSite=Lax; Path=/`);
      return reply.redirect("/");
    }
    if (!carriesToken(request, token)) {
      reply.header("www-authenticate", "Bearer");
      throw new HttpError(401, "this console needs its token: open /?token=TOKEN, or send Authorization: Bearer TOKEN");
    }
  });
}

function refuseForeign({ headers, routeOptions }: FastifyRequest, access: Access): void {
  const host = headers.host?.toLowerCase() ?? "";
  const [, bracketed, plain] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/.exec(host) ?? [];
  if (!isOwnName(bracketed ?? plain ?? "", access)) {
    throw new HttpError(403, "the Host header does not name this console; GE636_CONSOLE_NAMES adds names");
  }
  const { origin } = headers;
  const foreignOrigin = origin !== undefined && origin !== `http://${host}` && origin !== `https://${host}`;
  // An <img> on another site sends no Origin, but the browser still says where it comes from.
  const foreignSite =
    routeOptions.url?.startsWith("/api/") && /^(cross|same)-site$/.test(`${headers["sec-fetch-site"]}`);
  if (foreignOrigin || foreignSite) throw new HttpError(403, "requests from other sites are refused");
}

/** Anyone can point a name of theirs at this machine, so names are listed. A bare address cannot be borrowed so. */
function isOwnName(name: string, { host, names = [] }: Access): boolean {
  if (isLoopback(name) || names.some((each) => each.toLowerCase() === name)) return true;
  return !isLoopback(host) && (isIP(name) !== 0 || name === host.toLowerCase() || name === hostname().toLowerCase());
}

function carriesToken({ headers }: FastifyRequest, token: string): boolean {
  const bearer = /^Bearer (.+)$/i.exec(headers.authorization ?? "")?.[1];
  const cookie = new RegExp(`(?:^|; )${COOKIE}=(\\w+)`).exec(headers.cookie ?? "")?.[1];
  return isSecret(bearer, token) || isSecret(cookie, cookieValue(token));
}

function cookieValue(token: string): string {
  return createHash("sha256").update(token).digest("hex");
}
