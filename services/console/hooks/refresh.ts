// Counters that go up when it is time to fetch again. A hidden page fetches nothing.
import { useEffect, useState } from "preact/hooks";
import { type Query, url } from "../api.js";

const REOPEN_MS = 2_000;

function useVisible(): boolean {
  const [visible, setVisible] = useState(!document.hidden);
  useEffect(() => {
    const note = (): void => setVisible(!document.hidden);
    document.addEventListener("visibilitychange", note);
    return () => document.removeEventListener("visibilitychange", note);
  }, []);
  return visible;
}

export function usePollCount(everyMs: number | undefined): number {
  const [ticks, setTicks] = useState(0);
  const visible = useVisible();
  useEffect(() => {
    if (!visible || !everyMs) return;
    const timer = setInterval(() => setTicks((count) => count + 1), everyMs);
    return () => clearInterval(timer);
  }, [visible, everyMs]);
  return ticks;
}

/** Counts the times that events passing this filter were logged. */
export function useChangeCount(filter: Query | undefined): number {
  const [changes, setChanges] = useState(0);
  const [attempt, setAttempt] = useState(0);
  const visible = useVisible();
  const href = filter && url("stream", { ...filter, brief: true });
  useEffect(() => {
    if (!visible || !href) return;
    const stream = new EventSource(href);
    const count = (): void => setChanges((count) => count + 1);
    let timer: ReturnType<typeof setTimeout> | undefined;
    // Opening counts too: events may have been logged between the first look and the stream's start.
    stream.addEventListener("open", count);
    stream.addEventListener("changed", count);
    // The browser resumes a stream that was cut off, but gives up on one that was refused.
    stream.addEventListener("error", () => {
      if (stream.readyState === EventSource.CLOSED) timer = setTimeout(() => setAttempt(attempt + 1), REOPEN_MS);
    });
    return () => {
      clearTimeout(timer);
      stream.close();
    };
  }, [visible, href, attempt]);
  return changes;
}
