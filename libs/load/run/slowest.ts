import { formatEventId } from "../../events/writers.js";
import { SLOWEST_LINKS } from "../../limits.js";
import type { SlowLink } from "../report/report.js";

/** The slowest links so far, slowest first. */
export class SlowestLinks {
  readonly links: SlowLink[] = [];

  record(event: number, process: number, microseconds: number): void {
    const { links } = this;
    const ms = Math.max(0, Math.round(microseconds)) / 1000;
    if (links.length === SLOWEST_LINKS && ms <= links[SLOWEST_LINKS - 1].ms) return;
    links.push({ event: formatEventId(event), process, ms });
    links.sort((one, other) => other.ms - one.ms).splice(SLOWEST_LINKS);
  }
}
