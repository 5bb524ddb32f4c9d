// The router. The view, process, point and filter are all in the URL, so that any point can be bookmarked or sent to a student.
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

export interface Route {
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

/** Whether a route's `process` names a history file, and not a process of this system. */
export function isFileKey(key: string | undefined): boolean {
  return key?.startsWith("file-") ?? false;
}

function parse(hash: string): Route {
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

/** Browsers limit how often the URL may change, so it follows a held key at this pace. */
const URL_UPDATE_MS = 150;

let current = parse(location.hash);
let urlTimer: ReturnType<typeof setTimeout> | undefined;
let urlUpdatedAt = Number.NEGATIVE_INFINITY;
const listeners = new Set<(route: Route) => void>();

function setCurrent(route: Route): void {
  current = route;
  for (const listener of listeners) listener(route);
}
addEventListener("hashchange", () => {
  clearTimeout(urlTimer);
  setCurrent(parse(location.hash));
});

export function currentRoute(): Route {
  return current;
}

/** The URL of the current route with some changes. Another process starts at its own end. */
export function hrefOf(changes: Partial<Route>): string {
  const moved = "process" in changes && changes.process !== current.process;
  const { view, ...query } = { ...current, ...(moved && { at: undefined, event: undefined }), ...changes };
  return `#/${view}${queryText(query)}`;
}

/** Another view or process is a step that Back undoes. Moving in time is not, or Back would be useless. */
export function navigate(changes: Partial<Route>): void {
  const href = hrefOf(changes);
  const route = parse(href);
  clearTimeout(urlTimer);
  const replaceUrl = (): void => {
    urlUpdatedAt = performance.now();
    history.replaceState(null, "", href);
  };
  if (route.view !== current.view || (current.process && route.process !== current.process)) {
    history.pushState(null, "", href);
  } else if (performance.now() - urlUpdatedAt > URL_UPDATE_MS) replaceUrl();
  else urlTimer = setTimeout(replaceUrl, URL_UPDATE_MS);
  setCurrent(route);
}

export function useRoute(): Route {
  const [route, setRoute] = useState(current);
  useEffect(() => {
    setRoute(current);
    listeners.add(setRoute);
    return () => listeners.delete(setRoute);
  }, []);
  return route;
}
