// The numbered breakpoints, watchpoints and catchpoints.

import type { MarkKind } from "../../history/replay/history.js";
import type { Breakpoint, Conditions, Halt, Watch } from "../../history/replay/search.js";
import { UserError } from "../../util/errors.js";

export interface StopPoint {
  number: number;
  title: "Breakpoint" | "Watchpoint" | "Catchpoint";
  /** As `info breakpoints` shows it. */
  what: string;
  breakpoints: Breakpoint[];
  watches: Watch[];
  faults: MarkKind[];
  condition: string;
  enabled: boolean;
  /** It is deleted when it is first hit. */
  temporary: boolean;
  hits: number;
}

export class StopPoints {
  readonly all = new Map<number, StopPoint>();
  private last = 0;

  add(title: StopPoint["title"], what: string, rest: Partial<StopPoint>): StopPoint {
    const empty = { breakpoints: [], watches: [], faults: [], condition: "", enabled: true, temporary: false, hits: 0 };
    const stop = { number: ++this.last, title, what, ...empty, ...rest };
    this.all.set(stop.number, stop);
    return stop;
  }

  /** Those whose numbers the text lists; all, if it is empty. */
  named(text: string): StopPoint[] {
    if (text === "") return [...this.all.values()];
    return text.split(/[\s,]+/).map((number) => {
      const stop = this.all.get(Number(number));
      if (!stop) throw new UserError(`there is no breakpoint ${number}; see: info breakpoints`);
      return stop;
    });
  }

  get conditions(): Required<Pick<Conditions, "breakpoints" | "watches" | "faults">> {
    const enabled = this.named("").filter((stop) => stop.enabled);
    return {
      breakpoints: enabled.flatMap((stop) => stop.breakpoints),
      watches: enabled.flatMap((stop) => stop.watches),
      faults: enabled.flatMap((stop) => stop.faults),
    };
  }

  /** Each stop that a halt is due to, with its part of the halt. They are counted as hit. */
  hitBy(halt: Halt): (Pick<Halt, "writes" | "marks"> & { stop: StopPoint })[] {
    return this.named("").flatMap((stop) => {
      const writes = halt.writes.filter((write) => stop.watches.includes(write.location));
      const marks = halt.marks.filter((mark) => stop.faults.includes(mark.kind));
      const reached = halt.breakpoints.some((each) => stop.breakpoints.includes(each));
      if (!stop.enabled || (!reached && writes.length + marks.length === 0)) return [];
      stop.hits++;
      if (stop.temporary) this.all.delete(stop.number);
      return [{ stop, writes, marks }];
    });
  }
}
