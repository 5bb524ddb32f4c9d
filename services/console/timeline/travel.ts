// Moving through one history. Every move ends as a change of the page's address, which all the views follow.
import { useEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../../libs/util/errors.js";
import type { Address } from "../../gateway/schemas/common.js";
import type { Arrival, MoveRequest, PointName } from "../../gateway/schemas/histories.js";
import { ask, post, url } from "../api.js";
import { go, here } from "../place.js";

export interface Travel {
  /** Why the last move stopped where it did. */
  note: string;
  /** A move is taking long enough to offer calling it off. */
  slow: boolean;
  breakpoints: string[];
  toggleBreakpoint(breakpoint: string): void;
  arrive(arrival: Arrival): void;
  jump(point: PointName): void;
  move(by: MoveRequest["by"], backward: boolean): void;
  toLastWrite(address: Address): void;
  callOff(): void;
}

const SLOW_MS = 400;
/** Key presses that may wait their turn. A held key stops soon after it is let go. */
const WAITING_MOVES = 8;

/** They outlast the view. */
const breakpointsByHistory = new Map<string, string[]>();

export function pointHere(): PointName {
  const { at, event } = here();
  return event ? { event } : { at };
}

export function useTravel(historyKey: string): Travel {
  // A note is about one point.
  const [noted, setNoted] = useState({ place: "", text: "" });
  const place = (): string => JSON.stringify([here().process, pointHere()]);
  const setNote = (text: string): void => setNoted({ place: place(), text });
  const [slow, setSlow] = useState(false);
  const [, redraw] = useState<string[]>();
  const breakpoints = breakpointsByHistory.get(historyKey) ?? [];
  const queue = useRef({ last: Promise.resolve(), waiting: 0, stop: new AbortController() }).current;

  const callOff = (): void => {
    queue.stop.abort();
    queue.stop = new AbortController();
  };
  useEffect(() => callOff, [historyKey]);
  const arrive = ({ key, point: { at, event }, note }: Arrival): void => {
    go({ process: key, at, event });
    setNote(note);
  };

  const enqueue = (seek: (signal: AbortSignal) => Promise<Arrival>): void => {
    if (queue.waiting >= WAITING_MOVES) return;
    const { signal } = queue.stop;
    queue.waiting++;
    queue.last = queue.last.then(async () => {
      const timer = setTimeout(setSlow, SLOW_MS, true);
      try {
        arrive(await seek(signal));
      } catch (error) {
        if (!signal.aborted) setNote(messageOf(error));
      }
      clearTimeout(timer);
      setSlow(false);
      queue.waiting--;
    });
  };

  const path = `histories/${historyKey}`;
  return {
    note: noted.place === place() ? noted.text : "",
    slow,
    arrive,
    breakpoints,
    callOff,
    toggleBreakpoint: (breakpoint) => {
      const others = breakpoints.filter((each) => each !== breakpoint);
      const next = others.length < breakpoints.length ? others : [...others, breakpoint];
      breakpointsByHistory.set(historyKey, next);
      redraw(next);
    },
    jump: ({ at, event }) => {
      callOff();
      go({ at, event });
    },
    move: (by, backward) =>
      enqueue((signal) => post(`${path}/moves`, { from: pointHere(), by, backward, breakpoints }, signal)),
    toLastWrite: (address) =>
      enqueue((signal) => ask(url(`${path}/last-write`, { ...pointHere(), ...address }), { signal })),
  };
}
