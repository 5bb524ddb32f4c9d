// The page's only way to the system: the gateway's HTTP API.
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { messageOf } from "../../libs/util/errors.js";

export type Query = Record<string, string | number | boolean | (string | number)[] | undefined>;

const RETRY_MS = 1_500;

export class Failure extends Error {
  /** @param passing asking again later may well succeed. */
  constructor(
    message: string,
    readonly passing: boolean,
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

export async function ask<Answer>(address: string, options?: RequestInit): Promise<Answer> {
  const response = await fetch(address, options).catch(() => {
    throw new Failure("the gateway does not answer", true);
  });
  const answer = await response.json().catch(() => {
    throw new Failure("the gateway's answer was cut short", true);
  });
  if (!response.ok) throw new Failure(answer.error, response.status >= 500);
  return answer;
}

export function post<Answer>(path: string, body: object = {}, signal?: AbortSignal): Promise<Answer> {
  const file = body instanceof Blob;
  const headers = { "content-type": file ? "application/octet-stream" : "application/json" };
  return ask(url(path), { method: "POST", headers, body: file ? body : JSON.stringify(body), signal });
}

export interface Resource<Value> {
  /** The latest answer. It stays while the next is fetched, so that nothing flickers. */
  value?: Value;
  error?: string;
  /** The answer, or the error, is for this address. */
  fresh: boolean;
}

/**
 * Keeps an answer up to date: it is fetched again when the address or `version` changes, and after a passing failure.
 * One request is in flight at a time, so a held key or a busy process never piles them up.
 */
export function useResource<Value>(address: string | undefined, version?: unknown): Resource<Value> {
  const [answer, setAnswer] = useState<{ address?: string; value?: Value; error?: string }>({});
  const wanted = useRef({ address, stale: false, busy: false }).current;
  const unmounted = useMemo(() => new AbortController(), []);
  useEffect(() => () => unmounted.abort(), []);

  const refresh = async (): Promise<void> => {
    wanted.stale = true;
    if (wanted.busy) return;
    wanted.busy = true;
    for (const { signal } = unmounted; wanted.stale && wanted.address && !signal.aborted; ) {
      const asked = wanted.address;
      wanted.stale = false;
      try {
        setAnswer({ address: asked, value: await ask<Value>(asked, { signal }) });
      } catch (error) {
        const passing = error instanceof Failure && error.passing;
        setAnswer((last) => ({ address: asked, value: passing ? last.value : undefined, error: messageOf(error) }));
        if (passing) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
        wanted.stale ||= passing;
      }
    }
    wanted.busy = false;
  };
  useEffect(() => {
    wanted.address = address;
    if (!address) setAnswer({});
    refresh();
  }, [address, version]);
  return address ? { value: answer.value, error: answer.error, fresh: answer.address === address } : { fresh: false };
}

/** Something that the user asked for: whether it is under way, and why it failed. */
export function useAction(): { busy: boolean; error: string; perform(work: () => Promise<unknown>): Promise<void> } {
  const [state, setState] = useState({ busy: false, error: "" });
  const perform = async (work: () => Promise<unknown>): Promise<void> => {
    setState({ busy: true, error: "" });
    const error = await work().then(() => "", messageOf);
    setState({ busy: false, error });
  };
  return { ...state, perform };
}
