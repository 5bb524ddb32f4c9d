// An answer that may take minutes. The request ends as soon as nobody waits for it, and the system's work with it.
import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { messageOf } from "../../../libs/util/errors.js";
import { fetchJson, isTransient } from "../api.js";

export interface LongAnswer<Value> {
  /** For this URL; and the last that came for any. */
  value?: Value;
  latest?: Value;
  error?: string;
  busy: boolean;
  /** It was stopped, or failed for a reason that may pass. */
  interrupted?: boolean;
  stop(): void;
  again(): void;
}

type Outcome<Value> = Pick<LongAnswer<Value>, "value" | "error" | "interrupted"> & { request?: AbortController };

/** Unlike `useResource`, it does not ask again as a process runs on, since each time runs the whole history. */
export function useLongAnswer<Value>(href: string | undefined): LongAnswer<Value> {
  const [turn, setTurn] = useState(0);
  const [outcome, setOutcome] = useState<Outcome<Value>>({});
  const request = useMemo(() => new AbortController(), [href, turn]);
  useEffect(() => {
    if (!href) return;
    const { signal } = request;
    const settle = (result: Outcome<Value>) => signal.aborted || setOutcome({ request, ...result });
    fetchJson<Value>(href, { signal }).then(
      (value) => settle({ value }),
      (error) => settle({ error: messageOf(error), interrupted: isTransient(error) }),
    );
    return () => request.abort();
  }, [request]);
  const isSettled = outcome.request === request;
  return {
    ...(isSettled && outcome),
    latest: outcome.value,
    busy: href !== undefined && !isSettled,
    stop() {
      request.abort();
      setOutcome({ request, interrupted: true });
    },
    again: () => setTurn(turn + 1),
  };
}

/** Stops the work, or does it again where that may give more. @param last the count at the history's end now. */
export function StopOrRepeat(props: {
  answer: LongAnswer<{ to: number; complete?: boolean }>;
  last: number;
}): JSX.Element | null {
  const { busy, interrupted, value, stop, again } = props.answer;
  const isOutgrown = value && value.complete !== false && value.to < props.last;
  if (!busy && !interrupted && !isOutgrown) return null;
  return (
    <button type="button" class="small" onClick={busy ? stop : again}>
      {busy ? "Stop" : interrupted ? "Try again" : "Bring up to date"}
    </button>
  );
}
