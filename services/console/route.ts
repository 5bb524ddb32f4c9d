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
  manual: "Manual",
  lessons: "Lessons",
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
  /** For a what-if from a history file, that file's key. */
  original?: string;
  /** "core" shows core in the typewriter's place. */
  panel?: string;
  /** A search: its kind, place, condition and values, the point at which names are looked up, and where it begins. */
  find?: "writes" | "calls" | "reaches";
  place?: string;
  if?: string;
  print?: string;
  lookup?: string;
  from?: number;
  /** The profile is shown in the view's place: "all" of it, or the frame with this id. */
  profile?: string;
  /** The manual's page, such as "learn/glossary", and a heading in it. */
  page?: string;
  section?: string;
  /** Such as "first-call". */
  lesson?: string;
}

export const NO_QUESTION = {
  find: undefined,
  place: undefined,
  if: undefined,
  print: undefined,
  lookup: undefined,
  from: undefined,
};
const QUERY_FIELDS = [...Object.keys(NO_QUESTION), "profile"] as (keyof Route)[];

export function isHistoryKey(key: string): boolean {
  return /^([1-9]\d{0,8}|file-[\da-f]{16}-\d{1,10})$/.test(key);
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
  const from = field("from", /^\d{1,15}$/);
  return {
    view: Object.hasOwn(VIEWS, view) ? (view as View) : "flow",
    process: field("process"),
    at: at === undefined ? undefined : Number(at),
    event: field("event", /^[a-z]+\d{0,3}-\d{1,12}$/),
    scope: field("scope", /^(family|all)$/),
    kinds: field("kinds"),
    segment: field("segment"),
    original: field("original", /^file-[\da-f]{16}-\d{1,10}$/),
    panel: field("panel"),
    find: field("find", /^(writes|calls|reaches)$/) as Route["find"],
    place: field("place"),
    if: field("if"),
    print: field("print"),
    lookup: field("lookup", /^(\d{1,15}|[a-z]+\d{0,3}-\d{1,12})$/),
    from: from === undefined ? undefined : Number(from),
    profile: field("profile", /^(all|\d{1,9})$/),
    page: view === "manual" ? field("page") : undefined,
    section: view === "manual" ? field("section") : undefined,
    lesson: field("lesson"),
  };
}

/** Browsers limit how often the URL may change, so it follows a held key at this pace. */
const URL_UPDATE_MS = 150;

let current = parse(location.hash);
let urlTimer: ReturnType<typeof setTimeout> | undefined;
let lastGesture: string | undefined;
let isKeyHeld = false;
let urlUpdatedAt = Number.NEGATIVE_INFINITY;
const listeners = new Set<(route: Route) => void>();

function setCurrent(route: Route): void {
  current = route;
  for (const listener of listeners) listener(route);
}
addEventListener("hashchange", () => {
  clearTimeout(urlTimer);
  [urlTimer, lastGesture] = [undefined, undefined];
  setCurrent(parse(location.hash));
});
for (const type of ["keydown", "keyup"] as const) {
  addEventListener(type, ({ repeat }) => (isKeyHeld = repeat), { capture: true });
}

export function currentRoute(): Route {
  return current;
}

/** The URL of the current route with some changes. Another process starts at its own end. */
export function hrefOf(changes: Partial<Route>): string {
  const moved = "process" in changes && changes.process !== current.process;
  const { view, ...query } = {
    ...current,
    ...(moved && { at: undefined, event: undefined, original: undefined }),
    ...(moved && { ...NO_QUESTION, profile: current.profile && "all" }),
    ...("view" in changes && { profile: undefined }),
    ...changes,
  };
  if (view !== "lessons") query.lesson = undefined;
  return `#/${view}${queryText(view === "manual" ? query : { ...query, page: undefined, section: undefined })}`;
}

/**
 * Back undoes a change of view, process, page, point or query.
 * @param gesture changes in a row that name the same one, such as single steps or a drag, are undone together.
 */
export function navigate(changes: Partial<Route>, gesture?: string): void {
  const href = hrefOf(changes);
  const route = parse(href);
  const differs = (field: keyof Route): boolean => route[field] !== current[field];
  const moves =
    (["view", "page", "at", "event", ...QUERY_FIELDS] as const).some(differs) ||
    (current.process && differs("process")) ||
    (current.lesson && differs("lesson"));
  const goesOn = isKeyHeld || (gesture !== undefined && gesture === lastGesture);
  if (moves && !goesOn) {
    if (urlTimer) replaceUrl();
    history.pushState(null, "", href);
  } else urlTimer ??= setTimeout(replaceUrl, urlUpdatedAt + URL_UPDATE_MS - performance.now());
  if (moves) lastGesture = gesture;
  setCurrent(route);
}

function replaceUrl(): void {
  clearTimeout(urlTimer);
  [urlTimer, urlUpdatedAt] = [undefined, performance.now()];
  history.replaceState(null, "", hrefOf({}));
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
