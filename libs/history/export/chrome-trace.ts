// Events as Chrome trace JSON, which Perfetto opens. Each service instance is a track with a slice for each event,
// and an arrow leads from each cause to its effect. Each process is a track too, with a slice for each fault.

import { LRUCache } from "lru-cache";
import type { Event } from "../../events/event.js";
import { formatEventId, writerName, writerOf } from "../../events/writers.js";
import { CAUSES_WINDOW_EVENTS } from "../../limits.js";
import { type DescribedEvent, describeEvents, type EventFilter } from "../describe/filter.js";
import { MARK_KIND_BY_EVENT } from "../replay/history.js";
import type { EventSource } from "../source.js";

const SERVICES_GROUP = 1;
const PROCESSES_GROUP = 2;
/** Perfetto takes a thread's id to be unique in the whole trace, and the ids above to be taken. */
const FIRST_SERVICE_TID = 10;
const PROCESS_TID_BASE = 1_000_000;
/** A slice with no length could not hold an arrow's end. */
const SHORTEST_MICROSECONDS = 1;

interface Slice {
  tid: number;
  ts: number;
  dur: number;
}

/** The file's text, a part at a time. Times are microseconds since the first event. */
export async function* chromeTrace(source: EventSource, filter: EventFilter = {}): AsyncIterable<string> {
  const tracks = new Tracks();
  const groups = [
    nameOf("process", SERVICES_GROUP, SERVICES_GROUP, "services"),
    nameOf("process", PROCESSES_GROUP, PROCESSES_GROUP, "faults"),
  ];
  yield `{"traceEvents":[\n${groups.map((each) => JSON.stringify(each)).join(",\n")}`;
  for await (const batch of describeEvents(source, filter)) {
    yield batch.flatMap((described) => tracks.add(described).map((each) => `,\n${JSON.stringify(each)}`)).join("");
  }
  yield "\n]}\n";
}

class Tracks {
  private origin: number | undefined;
  private arrows = 0;
  /** By the service instance's name. */
  private readonly services = new Map<string, { tid: number; end: number }>();
  /** By event id. */
  private readonly slices = new LRUCache<number, Slice>({ max: CAUSES_WINDOW_EVENTS });
  /** For each live process that has had a fault, the one that it waits on. */
  private readonly waits = new Map<number, { name: string; ts: number; args: object } | undefined>();

  add({ event, description }: DescribedEvent): object[] {
    const records: object[] = [];
    const writer = writerName(writerOf(event.id));
    const track = this.services.get(writer) ?? { tid: FIRST_SERVICE_TID + this.services.size, end: 0 };
    if (!this.services.has(writer)) records.push(nameOf("thread", SERVICES_GROUP, track.tid, writer));
    this.services.set(writer, track);

    // A service decides one thing at a time, and an effect follows its cause, whatever two clocks may say.
    this.origin ??= event.time - event.took;
    const cause = this.slices.get(event.cause);
    const end = Math.round(event.time - this.origin);
    const ts = Math.max(end - event.took, track.end, cause ? cause.ts + cause.dur : 0);
    const slice = { tid: track.tid, ts, dur: Math.max(end - ts, SHORTEST_MICROSECONDS) };
    track.end = ts + slice.dur;
    this.slices.set(event.id, slice);

    const args = { id: formatEventId(event.id), process: event.process, summary: description.summary };
    records.push({ ph: "X", name: event.type, cat: description.kind, pid: SERVICES_GROUP, ...slice, args });
    if (cause) {
      const arrow = { name: "cause", cat: "cause", id: ++this.arrows, pid: SERVICES_GROUP };
      records.push({ ph: "s", ...arrow, ...middleOf(cause) }, { ph: "f", bp: "e", ...arrow, ...middleOf(slice) });
    }
    return [...records, ...this.followWait(event, ts, args)];
  }

  /** A fault lasts until its process next runs, or leaves the CPU. The CPU's slices for a process are in order. */
  private followWait({ type, process }: Event, ts: number, args: object): object[] {
    const ends = ["SliceRun", "ProcessHalted", "ProcessUnloaded"].includes(type);
    if (!ends && !(type in MARK_KIND_BY_EVENT)) return [];
    const records: object[] = [];
    const tid = PROCESS_TID_BASE + process;
    const wait = this.waits.get(process);
    if (wait) records.push({ ph: "X", cat: "fault", pid: PROCESSES_GROUP, tid, ...wait, dur: ts - wait.ts });
    if (!ends && !this.waits.has(process)) records.push(nameOf("thread", PROCESSES_GROUP, tid, `process ${process}`));
    if (type === "ProcessUnloaded") this.waits.delete(process);
    else if (wait || !ends) this.waits.set(process, ends ? undefined : { name: type, ts, args });
    return records;
  }
}

function middleOf({ tid, ts, dur }: Slice): object {
  return { tid, ts: ts + dur / 2 };
}

function nameOf(what: "process" | "thread", pid: number, tid: number, name: string): object {
  return { ph: "M", name: `${what}_name`, pid, tid, args: { name } };
}
