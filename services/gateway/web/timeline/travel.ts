// Moving through one history. Every move ends as a change of the page's address, which all the views follow.
import { useEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../../../libs/errors.js";
import type { Address } from "../../schemas/common.js";
import type { Arrival, MoveRequest, Point } from "../../schemas/histories.js";
import { ask, post, url } from "../api.js";
import { go, here } from "../place.js";

export interface Travel {
  /** Why the last move stopped where it did. */
  note: string;
  /** A move is taking long enough to offer calling it off. */
  slow: boolean;
  breakpoints: string[];
  toggleBreakpoint(breakpoint: string): void;
  jump(point: Point): void;
  move(by: MoveRequest["by"], backward: boolean): void;
  toLastWrite(address: Address): void;
  callOff(): void;
}

const SLOW_MS = 400;
/** Key presses that may wait their turn. A held key stops soon after it is let go. */
const WAITING_MOVES = 8;

export function pointHere(): Point {
  const { at, event } = here();
  return event ? { event } : { at };
}

export function useTravel(historyKey: string): Travel {
  const [note, setNote] = useState("");
  const [slow, setSlow] = useState(false);
  const [breakpoints, setBreakpoints] = useState<string[]>([]);
  const queue = useRef({ last: Promise.resolve(), waiting: 0, stop: new AbortController() }).current;

  const callOff = (): void => {
    queue.stop.abort();
    queue.stop = new AbortController();
    setNote("");
  };
  useEffect(() => callOff, [historyKey]);

  const enqueue = (seek: (signal: AbortSignal) => Promise<Arrival>): void => {
    if (queue.waiting >= WAITING_MOVES) return;
    const { signal } = queue.stop;
    queue.waiting++;
    queue.last = queue.last.then(async () => {
      const timer = setTimeout(setSlow, SLOW_MS, true);
      try {
        const { point, note, process } = await seek(signal);
        go({ process: process ? String(process) : historyKey, at: point.at, event: point.event });
        setNote(note);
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
    note,
    slow,
    breakpoints,
    callOff,
    toggleBreakpoint: (breakpoint) =>
      setBreakpoints((all) =>
        all.includes(breakpoint) ? all.filter((each) => each !== breakpoint) : [...all, breakpoint],
      ),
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
