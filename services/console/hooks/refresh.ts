// Counters that go up when it is time to fetch again. A hidden page fetches nothing.
import { useEffect, useState } from "preact/hooks";
import { type Query, url, watch } from "../api.js";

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
  const visible = useVisible();
  const href = filter && url("stream", { ...filter, brief: true });
  useEffect(() => {
    if (!visible || !href) return;
    return watch(href, () => setChanges((count) => count + 1));
  }, [visible, href]);
  return changes;
}
