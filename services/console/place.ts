// Where the user is. All of it is in the address, so that any point can be bookmarked or sent to a student.
import { useEffect, useState } from "preact/hooks";
import { queryText } from "./api.js";

export const VIEWS = {
  flow: "Fault flow",
  process: "Process",
  addressing: "Addressing",
  write: "Write and run",
  system: "System",
  load: "Load",
} as const;
export type View = keyof typeof VIEWS;

export interface Place {
  view: View;
  /** A process's id, or a history file's key. */
  process?: string;
  at?: number;
  event?: string;
  /** The flow's filter: whose events, which kinds, and of what segment. */
  scope?: string;
  kinds?: string;
  segment?: string;
}

function parse(hash: string): Place {
  const [, view = "", query] = /^#\/(\w+)(\?.*)?$/.exec(hash) ?? [];
  const given = new URLSearchParams(query);
  const field = (name: string, form = /./): string | undefined => {
    const value = given.get(name);
    return value !== null && form.test(value) ? value : undefined;
  };
  const at = field("at", /^\d{1,15}$/);
  return {
    view: Object.hasOwn(VIEWS, view) ? (view as View) : "flow",
    process: field("process", /^[\w-]+$/),
    at: at === undefined ? undefined : Number(at),
    event: field("event", /^[a-z]+\d*-\d+$/),
    scope: field("scope"),
    kinds: field("kinds"),
    segment: field("segment"),
  };
}

/** Browsers limit how often the address may change, so it follows a held key at this pace. */
const ADDRESS_MS = 150;

let current = parse(location.hash);
let addressTimer: ReturnType<typeof setTimeout> | undefined;
let addressedAt = Number.NEGATIVE_INFINITY;
const listeners = new Set<(place: Place) => void>();

function arrive(place: Place): void {
  current = place;
  for (const listener of listeners) listener(place);
}
addEventListener("hashchange", () => {
  clearTimeout(addressTimer);
  arrive(parse(location.hash));
});

export function here(): Place {
  return current;
}

/** The address of this place with some changes. Another process starts at its own end. */
export function hrefOf(changes: Partial<Place>): string {
  const moved = "process" in changes && changes.process !== current.process;
  const { view, ...query } = { ...current, ...(moved && { at: undefined, event: undefined }), ...changes };
  return `#/${view}${queryText(query)}`;
}

/** Another view or process is a step that Back undoes. Moving in time is not, or Back would be useless. */
export function go(changes: Partial<Place>): void {
  const href = hrefOf(changes);
  const place = parse(href);
  clearTimeout(addressTimer);
  const readdress = (): void => {
    addressedAt = performance.now();
    history.replaceState(null, "", href);
  };
  if (place.view !== current.view || (current.process && place.process !== current.process)) {
    history.pushState(null, "", href);
  } else if (performance.now() - addressedAt > ADDRESS_MS) readdress();
  else addressTimer = setTimeout(readdress, ADDRESS_MS);
  arrive(place);
}

export function usePlace(): Place {
  const [place, setPlace] = useState(current);
  useEffect(() => {
    setPlace(current);
    listeners.add(setPlace);
    return () => listeners.delete(setPlace);
  }, []);
  return place;
}
