// The page's only way to the system: the gateway's API, over HTTP or in the static site's worker.
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { messageOf } from "../../libs/util/errors.js";
import { sleep } from "../../libs/util/waiting.js";
import type { Health } from "../gateway/schemas/system.js";

export type Query = Record<string, string | number | boolean | (string | number)[] | undefined>;

const RETRY_MS = 1_500;
const REOPEN_MS = 2_000;
/** How long a browser may take to begin saving a file. */
const SAVING_MS = 60_000;

/** What carries requests to the routes. */
export interface Transport {
  fetch(href: string, options?: RequestInit): Promise<Response>;
  /** Calls back when a stream opens, and at each of its "changed" messages. Gives a way to close it. */
  watch(href: string, onChange: () => void): () => void;
}

let transport: Transport = { fetch: (href, options) => fetch(href, options), watch: watchOverHttp };

/** The static site calls it before the first request. */
export function setTransport(other: Transport): void {
  transport = other;
}

export const watch: Transport["watch"] = (href, onChange) => transport.watch(href, onChange);

function watchOverHttp(href: string, onChange: () => void): () => void {
  const stream = new EventSource(href);
  let close = (): void => stream.close();
  // Opening counts too: events may have been logged between the first look and the stream's start.
  stream.addEventListener("open", onChange);
  stream.addEventListener("changed", onChange);
  // The browser resumes a stream that was cut off, but gives up on one that was refused.
  stream.addEventListener("error", () => {
    if (stream.readyState !== EventSource.CLOSED) return;
    const timer = setTimeout(() => {
      close = watchOverHttp(href, onChange);
    }, REOPEN_MS);
    close = () => clearTimeout(timer);
  });
  return () => close();
}

export class ApiError extends Error {
  /** @param transient asking again later may well succeed. */
  constructor(
    message: string,
    readonly transient: boolean,
  ) {
    super(message);
  }
}

export function queryText(query: Query): string {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    [value ?? []].flat().map((each) => [name, String(each)]),
  );
  return pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : "";
}

export function url(path: string, query: Query = {}): string {
  return `api/${path}${queryText(query)}`;
}

async function respond(href: string, options?: RequestInit): Promise<Response> {
  const response = await transport.fetch(href, options).catch(() => {
    throw new ApiError("the gateway does not answer", true);
  });
  if (!response.ok) throw new ApiError((await response.json().catch(cutShort)).error, response.status >= 500);
  return response;
}

function cutShort(): never {
  throw new ApiError("the gateway's answer was cut short", true);
}

export async function fetchJson<Answer>(href: string, options?: RequestInit): Promise<Answer> {
  return (await respond(href, options)).json().catch(cutShort);
}

/** Saves an answer as a file. A plain link would not reach the static site's worker. */
export async function download(href: string, name: string): Promise<void> {
  const response = await respond(href);
  saveFile(await response.blob().catch(cutShort), name);
}

export function saveFile(content: Blob, name: string): void {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(content), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), SAVING_MS);
}

/** Settles once the system answers again. */
export async function recovery(): Promise<void> {
  const isWell = ({ log, services }: Health): boolean => log.up && services.every(({ up }) => up);
  do await sleep(RETRY_MS);
  while (!(await fetchJson<Health>(url("health")).then(isWell, () => false)));
}

export const isTransient = (error: unknown): boolean => error instanceof ApiError && error.transient;

export function post<Answer>(path: string, body: object = {}, signal?: AbortSignal): Promise<Answer> {
  const file = body instanceof Blob;
  const headers = { "content-type": file ? "application/octet-stream" : "application/json" };
  return fetchJson(url(path), { method: "POST", headers, body: file ? body : JSON.stringify(body), signal });
}

export interface Resource<Value> {
  /** The latest answer. It stays while the next is fetched, so that nothing flickers. */
  value?: Value;
  error?: string;
  /** The answer, or the error, is for this URL. */
  fresh: boolean;
}

/**
 * Keeps an answer up to date: it is fetched again when the URL or `version` changes, and after a transient failure.
 * One request is in flight at a time, so a held key or a busy process never piles them up.
 */
export function useResource<Value>(href: string | undefined, version?: unknown): Resource<Value> {
  const [answer, setAnswer] = useState<{ href?: string; value?: Value; error?: string }>({});
  const wanted = useRef({ href, stale: false, busy: false }).current;
  const unmounted = useMemo(() => new AbortController(), []);
  useEffect(() => () => unmounted.abort(), []);

  const refresh = async (): Promise<void> => {
    wanted.stale = true;
    if (wanted.busy) return;
    wanted.busy = true;
    for (const { signal } = unmounted; wanted.stale && wanted.href && !signal.aborted; ) {
      const requested = wanted.href;
      wanted.stale = false;
      try {
        setAnswer({ href: requested, value: await fetchJson<Value>(requested, { signal }) });
      } catch (error) {
        const transient = isTransient(error);
        setAnswer((last) => ({ href: requested, value: transient ? last.value : undefined, error: messageOf(error) }));
        if (transient) await sleep(RETRY_MS);
        wanted.stale ||= transient;
      }
    }
    wanted.busy = false;
  };
  useEffect(() => {
    wanted.href = href;
    if (!href) setAnswer({});
    refresh();
  }, [href, version]);
  return href ? { value: answer.value, error: answer.error, fresh: answer.href === href } : { fresh: false };
}

/** Something that the user asked for: whether it is under way, and why it failed. An outage is told only while it lasts. */
export function useAction(): { busy: boolean; error: string; run(work: () => Promise<unknown>): Promise<void> } {
  const [state, setState] = useState({ busy: false, error: "" });
  const run = async (work: () => Promise<unknown>): Promise<void> => {
    setState({ busy: true, error: "" });
    try {
      await work();
      setState({ busy: false, error: "" });
    } catch (error) {
      const failed = { busy: false, error: messageOf(error) };
      setState(failed);
      if (isTransient(error)) recovery().then(() => setState((now) => (now === failed ? { ...now, error: "" } : now)));
    }
  };
  return { ...state, run };
}
