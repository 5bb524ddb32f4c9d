// Plays a flow: chooses one event after another, at a pace to watch.
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { DescribedEvent, EventWindow, FoundEvent } from "../../gateway/schemas/events.js";
import { fetchJson, type Query, queryText, url } from "../api.js";
import { Icon } from "../components/icons.js";
import { useLocalStorage } from "../hooks/local-storage.js";
import { useShortcuts } from "../hooks/shortcuts.js";

const PACES_MS = { Slow: 3_500, Steady: 1_500, Quick: 400 };
type Pace = keyof typeof PACES_MS;

interface Props {
  /** Which events to play, such as `{ history: "3", traced: true }`. */
  filter: Query;
  /** The event that is chosen now. With none, or with the last, it plays from the first. */
  current: string | undefined;
  choose(event: DescribedEvent): void;
  /** It stops once it has chosen this event. */
  until?: string;
}

export function FlowPlayer({ filter, current, choose, until }: Props): JSX.Element {
  const [state, setState] = useState<"paused" | "starting" | "playing">("paused");
  const [pace, setPace] = useLocalStorage<Pace>("pace", "Steady");
  const toggle = (): void => setState(state === "paused" ? "starting" : "paused");
  useShortcuts({ p: toggle });

  // Each wait begins when its event has been chosen, so a slow answer never makes the player skip one.
  useEffect(() => {
    if (state === "paused") return;
    const stale = new AbortController();
    const advance = async (): Promise<void> => {
      let next = await eventAfter(filter, current, stale.signal);
      if (state === "starting") next ??= await eventAfter(filter, undefined, stale.signal);
      if (stale.signal.aborted) return;
      setState(next && next.id !== until ? "playing" : "paused");
      if (next) choose(next);
    };
    const timer = setTimeout(
      () => advance().catch(() => stale.signal.aborted || setState("paused")),
      state === "starting" ? 0 : PACES_MS[pace],
    );
    return () => {
      clearTimeout(timer);
      stale.abort();
    };
  }, [state, current, pace, queryText(filter)]);

  return (
    <div class="row player">
      {state !== "paused" && (
        <select aria-label="Pace" value={pace} onChange={(event) => setPace(event.currentTarget.value as Pace)}>
          {Object.keys(PACES_MS).map((name) => (
            <option key={name}>{name}</option>
          ))}
        </select>
      )}
      <button key="toggle" type="button" title="Play the events one by one (p)" onClick={toggle}>
        <Icon name={state === "paused" ? "play" : "pause"} /> {state === "paused" ? "Play" : "Pause"}
      </button>
    </div>
  );
}

async function eventAfter(filter: Query, id: string | undefined, signal: AbortSignal) {
  const from = id ? (await fetchJson<FoundEvent>(url(`events/${id}`, filter), { signal })).position + 1 : 0;
  return (await fetchJson<EventWindow>(url("events", { ...filter, from, limit: 1 }), { signal })).events.at(0);
}
