// From a question to the watchpoints or breakpoints that answer it. Whatever is wrong with it is refused here.
import type { Image } from "../../image/image.js";
import { objectOf } from "../../image/objects.js";
import { octal } from "../../machine/words.js";
import { UserError } from "../../util/errors.js";
import { attempt } from "../names/attempt.js";
import { ROLE, rolesOf } from "../names/conventions.js";
import { checkedAt, parseCondition, parseOperand } from "../names/expressions.js";
import { UnknownName } from "../names/lookup.js";
import { type Extent, onceEach, Scope, splitCount } from "../names/scope.js";
import type { History } from "../replay/history.js";
import type { Point } from "../replay/point.js";
import { type Conditions, keyOf, type Location } from "../replay/search.js";
import { addressName } from "../view/places.js";

/** Exactly one of `writes`, `calls` and `reaches`. Places, conditions and values are written as in the debugger. */
export interface FindQuery {
  writes?: string;
  calls?: string;
  reaches?: string;
  /** The point at which the place is looked up. Without it, the place may not depend on a frame or a base. */
  at?: Point;
  condition?: string;
  print?: readonly string[];
}

export interface FindOptions {
  /** Where the search begins; by default at the start. */
  from?: Point;
  signal?: AbortSignal;
  /** Told, once each, of what may surprise: a name with several meanings, a condition that can never hold. */
  warn?(message: string): void;
}

export interface FindPlan {
  kind: (typeof KINDS)[number];
  conditions: Conditions;
  values?(image: Image): (string | null)[];
}

const KINDS = ["writes", "calls", "reaches"] as const;
const NAMED_PLACES = 4;

export function planOf(history: History, query: FindQuery, options: FindOptions): FindPlan {
  const [kind, ...others] = KINDS.filter((each) => query[each] !== undefined);
  if (!kind || others.length > 0) throw new UserError("say one thing to find: --writes, --calls or --reaches");
  const text = (query[kind] ?? "").trim();
  const warn = onceEach(options.warn ?? (() => {}));
  const scope = new Scope(history, query.at ?? history.start, 0, { warn });
  const anywhere = scope.fromNowhere();
  const isLabel =
    kind !== "writes" && /^[\w.+-]+$/.test(text) && Array.isArray(attempt(() => anywhere.locateCode(text)));
  if (!query.at && !isLabel) refuseIfMoving(scope, splitCount(text)[0]);

  const places = kind === "writes" ? scope.locateWatched(text) : codePlaces(scope, anywhere, text, kind);
  if (!query.at) warnOfOthers(scope, anywhere, splitCount(text)[0], places);
  const sites = kind === "writes" ? undefined : places;
  const test = query.condition === undefined ? undefined : parseCondition(scope, query.condition, sites);
  const stops = places.map((place) => ({ ...place, test }));
  const print = query.print?.map((each) => each.trim()) ?? [];
  for (const each of print) checkedAt(scope, each, sites, parseValue);
  const values = (image: Image): (string | null)[] => {
    const there = new Scope(history, image, 0, { warn });
    return print.map((each) => {
      const value = attempt(() => parseValue(there, each)());
      if (value instanceof UserError) warn(`${each} has no value in some rows: ${value.message}`);
      return value instanceof UserError ? null : value;
    });
  };
  const conditions = kind === "writes" ? { watches: stops, sameValue: true } : { breakpoints: stops };
  return { kind, conditions, values: print.length > 0 ? values : undefined };
}

function refuseIfMoving(scope: Scope, text: string): void {
  const reference = attempt(() => scope.refer(text));
  const moves =
    reference instanceof UserError
      ? reference instanceof UnknownName && reference.isTemporary
      : reference.base !== undefined || reference.tags.length > 0 || reference.varies;
  if (!moves) return;
  throw new UserError(
    `"${text}" depends on a frame or a base; add --at POINT, to take the address that it has at that point`,
  );
}

function codePlaces(scope: Scope, anywhere: Scope, text: string, kind: "calls" | "reaches"): Extent[] {
  const isProcedure = (place: Extent): boolean => {
    const object = objectOf(scope.history.blobs, scope.segmentOf(place));
    const isEntry = object?.entries.some(({ offset }) => offset === place.offset);
    return Boolean(object && (isEntry || rolesOf(object)[place.offset] === ROLE.saveStart));
  };
  const near = scope.locateCode(text);
  const far = kind === "calls" && !near.some(isProcedure) ? attempt(() => anywhere.locateCode(text)) : [];
  const places = Array.isArray(far) && far.some(isProcedure) ? far.filter(isProcedure) : near;
  if (kind === "calls" && !places.some(isProcedure)) {
    scope.warn(
      `"${text}" is no entry and begins no SAVE; only calls of it are listed, and --reaches lists every visit`,
    );
  }
  const names = namesOf(scope, places);
  if (names.length > 1 && !/:\s*\d+$/.test(text)) scope.warn(`"${text}" means each of ${listed(names)}`);
  return places;
}

/** With no point given, a bare label is the first procedure's if that has one. */
function warnOfOthers(scope: Scope, anywhere: Scope, text: string, chosen: Location[]): void {
  const all = /^[\w.+-]+$/.test(text) ? attempt(() => anywhere.locateAll(text)) : [];
  const taken = new Set(chosen.map((place) => `${place.id} ${keyOf(place)}`));
  const others = Array.isArray(all) ? all.filter((place) => !taken.has(`${place.id} ${keyOf(place)}`)) : [];
  if (others.length === 0) return;
  const [meant] = namesOf(scope, chosen.slice(0, 1));
  scope.warn(`"${text}" is taken as ${meant}; it could also be ${listed(namesOf(scope, others))}`);
}

/** Versions of one segment count as one. */
function namesOf(scope: Scope, places: Location[]): string[] {
  return [...new Set(places.map((place) => scope.nameOf(place)))];
}

function listed(names: string[]): string {
  const more = names.length > NAMED_PLACES ? ` and ${names.length - NAMED_PLACES} more` : "";
  return names.slice(0, NAMED_PLACES).join(", ") + more;
}

/** As `print` takes it: a value, `&PLACE`, or several words, which are then separated by spaces. */
function parseValue(scope: Scope, text: string): () => string {
  const [place, count] = splitCount(text.replace(/^&/, ""));
  const operand = parseOperand(scope, place);
  if (text.startsWith("&")) return () => addressName(scope.image, scope.history.blobs, scope.locate(place));
  const digits = (word: number | string | undefined): string => {
    if (typeof word === "number") return octal(word);
    throw new UserError(word ?? "the process has no such word");
  };
  if (!operand.isPlace && count === undefined) return () => digits(operand.read(scope.moment));
  return () => {
    const { words, ...first } = scope.extent(text);
    return Array.from({ length: words }, (_, at) => digits(scope.read({ ...first, offset: first.offset + at }))).join(
      " ",
    );
  };
}
