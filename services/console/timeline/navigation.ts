// Moving through one history. Every move ends as a change of the page's URL, which all the views follow.
import { useEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../../libs/util/errors.js";
import type { Address } from "../../gateway/schemas/common.js";
import type { Arrival, MoveRequest, PointName } from "../../gateway/schemas/histories.js";
import { fetchJson, isTransient, post, recovery, url } from "../api.js";
import { currentRoute, navigate } from "../route.js";

export interface Navigation {
  /** Why the last move stopped where it did. */
  note: string;
  /** A move is taking long enough to offer cancelling it. */
  slow: boolean;
  breakpoints: string[];
  toggleBreakpoint(breakpoint: string): void;
  arrive(arrival: Arrival): void;
  /** @param gesture as for `navigate`. */
  jump(point: PointName, gesture?: string): void;
  move(by: MoveRequest["by"], backward: boolean): void;
  toLastWrite(address: Address, gesture?: string): void;
  cancel(): void;
}

const SLOW_MS = 400;
/** Key presses that may wait their turn. A held key stops soon after it is let go. */
const WAITING_MOVES = 8;
/** Back undoes a run of these at once. */
const SMALL_MOVES: MoveRequest["by"][] = ["instruction", "step", "next", "event"];

/** They outlast the view. */
const breakpointsByHistory = new Map<string, string[]>();

export function currentPoint(): PointName {
  const { at, event } = currentRoute();
  return event ? { event } : { at };
}

export function useNavigation(historyKey: string): Navigation {
  // A note is about one point.
  const [noted, setNoted] = useState({ pointKey: "", text: "" });
  const pointKey = (): string => JSON.stringify([currentRoute().process, currentPoint()]);
  const setNote = (text: string): void => setNoted({ pointKey: pointKey(), text });
  const [slow, setSlow] = useState(false);
  const [, redraw] = useState<string[]>();
  const breakpoints = breakpointsByHistory.get(historyKey) ?? [];
  const queue = useRef({ last: Promise.resolve(), waiting: 0, stop: new AbortController() }).current;

  const cancel = (): void => {
    queue.stop.abort();
    queue.stop = new AbortController();
  };
  useEffect(() => cancel, [historyKey]);
  const arrive = ({ key, point: { at, event }, note }: Arrival, gesture?: string): void => {
    navigate({ process: key, at, event }, gesture);
    setNote(note);
  };

  const enqueue = (request: (signal: AbortSignal) => Promise<Arrival>, gesture?: string): void => {
    if (queue.waiting >= WAITING_MOVES) return;
    const { signal } = queue.stop;
    queue.waiting++;
    queue.last = queue.last.then(async () => {
      const timer = setTimeout(setSlow, SLOW_MS, true);
      try {
        arrive(await request(signal), gesture);
      } catch (error) {
        if (!signal.aborted) setNote(messageOf(error));
        if (!signal.aborted && isTransient(error)) recovery().then(() => setNote(""));
      }
      clearTimeout(timer);
      setSlow(false);
      queue.waiting--;
    });
  };

  const path = `histories/${historyKey}`;
  return {
    note: noted.pointKey === pointKey() ? noted.text : "",
    slow,
    arrive,
    breakpoints,
    cancel,
    toggleBreakpoint: (breakpoint) => {
      const others = breakpoints.filter((each) => each !== breakpoint);
      const next = others.length < breakpoints.length ? others : [...others, breakpoint];
      breakpointsByHistory.set(historyKey, next);
      redraw(next);
    },
    jump: ({ at, event }, gesture) => {
      cancel();
      navigate({ at, event }, gesture);
    },
    move: (by, backward) =>
      enqueue(
        (signal) => post(`${path}/moves`, { from: currentPoint(), by, backward, breakpoints }, signal),
        SMALL_MOVES.includes(by) ? "steps" : undefined,
      ),
    toLastWrite: (address, gesture) =>
      enqueue((signal) => fetchJson(url(`${path}/last-write`, { ...currentPoint(), ...address }), { signal }), gesture),
  };
}
