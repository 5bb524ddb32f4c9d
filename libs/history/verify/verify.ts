// Runs histories again and compares them with their events. It streams: only live processes take memory.

import { blobsNamedBy } from "../../events/blobs.js";
import type { Event, EventType, Header } from "../../events/event.js";
import { formatEventId } from "../../events/writers.js";
import { messageOf } from "../../util/errors.js";
import { hashOf } from "../export/file.js";
import { type EventSource, noSuchProcess } from "../source.js";
import { type Finding, ProcessCheck } from "./process-check.js";

/** The first event of a process that differs. `actual` is what the event says. */
export interface Mismatch extends Finding {
  process: number;
  /** Such as "cpu0-41". */
  event: string;
  type: EventType;
  /** The process's count before the event. */
  instructions: number;
}

export interface Verdict {
  processes: number;
  events: number;
  /** How many were run again. */
  instructions: number;
  /** In log order, and at most one for a process. None means that it passed. */
  mismatches: Mismatch[];
}

/** @param process by default, every process in the source. */
export async function verifyHistories(source: EventSource, process?: number, signal?: AbortSignal): Promise<Verdict> {
  const verdict: Verdict = { processes: 0, events: 0, instructions: 0, mismatches: [] };
  const blobs = new Map<string, Uint8Array>();
  const live = new Map<number, ProcessCheck>();
  const failed = new Set<number>();
  const wanted = (header: Header): boolean =>
    process === undefined ? header.process !== 0 : header.process === process;

  for await (const { events } of source.read({ wanted, signal })) {
    for (const event of events) {
      verdict.events++;
      let check = live.get(event.process);
      if (!check) {
        // What follows a process's end, such as the freeing of its frames, has nothing to be compared with.
        if (!OPENING_TYPES.has(event.type) || failed.has(event.process)) continue;
        check = new ProcessCheck(blobs);
        live.set(event.process, check);
        verdict.processes++;
      }
      const instructions = check.image?.instructions ?? 0;
      const lacking = blobsNamedBy(event).filter((hash) => !blobs.has(hash));
      const finding =
        (lacking.length > 0 ? await fetchBlobs(source, lacking, blobs) : undefined) ?? checked(check, event);
      if (finding) {
        const { process, type, id } = event;
        verdict.mismatches.push({ process, event: formatEventId(id), type, instructions, ...finding });
        failed.add(process);
      }
      if (finding || check.isDone) {
        verdict.instructions += check.instructions;
        live.delete(event.process);
      }
    }
  }
  signal?.throwIfAborted();
  for (const check of live.values()) verdict.instructions += check.instructions;
  if (process !== undefined && verdict.processes === 0) throw noSuchProcess(process);
  return verdict;
}

export function mismatchText({
  process,
  event,
  type,
  instructions,
  what,
  expected,
  actual,
  against,
}: Mismatch): string {
  return [
    `process ${process} differs at event ${event} (${type}), after ${instructions} instructions: ${what}`,
    `  expected  ${expected}, from ${against}`,
    `  actual    ${actual}`,
  ].join("\n");
}

/** The last three come first only where the events before them are lost, which the check then reports. */
const OPENING_TYPES = new Set<EventType>(["ProcessCreated", "AddressSpaceCreated", "ProcessLoaded", "SliceRun"]);

function checked(check: ProcessCheck, event: Event): Finding | undefined {
  try {
    return check.check(event);
  } catch (error) {
    return {
      what: "the event",
      expected: "one that can be applied",
      actual: messageOf(error),
      against: "the events before it",
    };
  }
}

async function fetchBlobs(
  source: EventSource,
  hashes: string[],
  blobs: Map<string, Uint8Array>,
): Promise<Finding | undefined> {
  for (const hash of hashes) {
    const bytes = await source.getBlob(hash).catch(messageOf);
    const actual = typeof bytes === "string" ? bytes : hashOf(bytes);
    if (typeof bytes === "string" || actual !== hash) {
      return { what: "the hash of a blob that it names", expected: hash, actual, against: "the event" };
    }
    blobs.set(hash, bytes);
  }
  return undefined;
}
