// The history that an address holds: the very events of a family, and so all that was typed, read from the clock or
// repaired, and the order in which its processes took turns. Running the program again could not promise those.
import { concatBytes } from "@noble/hashes/utils.js";
import { AddressTooLong, tooMuch } from "../../../libs/client/share-address.js";
import { blobsNamedBy } from "../../../libs/events/blobs.js";
import { decodeEvents, EventWriter } from "../../../libs/events/codec.js";
import type { Event } from "../../../libs/events/event.js";
import { exportHistory } from "../../../libs/history/export/export.js";
import { hashOf } from "../../../libs/history/export/file.js";
import { type EventSource, familyOf } from "../../../libs/history/source.js";
import { CONSOLE_HISTORY_EVENTS, SHARED_BYTES, SHARED_INSTRUCTIONS } from "../../../libs/limits.js";
import { UserError } from "../../../libs/util/errors.js";
import { yieldIfDue } from "../../gateway/views/scheduling.js";

/** Counts what a replay would have to run, and refuses too much. */
class InstructionCount {
  private total = 0;
  private readonly reached = new Map<number, number>();

  add({ type, process, body }: Event): void {
    if (type === "ProcessLoaded") this.reached.set(process, body.image.instructions);
    if (type !== "SliceRun") return;
    this.total += Math.abs(body.instructions - (this.reached.get(process) ?? 0));
    this.reached.set(process, body.instructions);
    if (this.total <= SHARED_INSTRUCTIONS) return;
    const limit = SHARED_INSTRUCTIONS.toLocaleString("en");
    throw new AddressTooLong(`its history runs past the instruction limit of an address, which is ${limit}`);
  }
}

/** The events of a process's family, and then their blobs. @param lastId the event to stop after, if not the last. */
export async function packHistory(source: EventSource, process: number, lastId?: number): Promise<Uint8Array[]> {
  const family = new Set(await familyOf(source, process));
  const [writer, instructions, hashes] = [new EventWriter(), new InstructionCount(), new Set<string>()];
  reading: for await (const { events } of source.read({ wanted: (header) => family.has(header.process) })) {
    for (const event of events) {
      instructions.add(event);
      writer.write(event);
      for (const hash of blobsNamedBy(event)) hashes.add(hash);
      if (writer.length > SHARED_BYTES) throw tooMuch();
      if (event.id === lastId) break reading;
    }
    await yieldIfDue();
  }
  return [writer.finish(), ...(await Promise.all([...hashes].map((hash) => source.getBlob(hash))))];
}

/** What `packHistory` gave, read like a log of one commit. */
export function unpackHistory([encoded, ...contents]: Uint8Array[]): EventSource {
  let count = 0;
  const events = decodeEvents(encoded, () => ++count <= CONSOLE_HISTORY_EVENTS);
  if (count > CONSOLE_HISTORY_EVENTS) throw new UserError("its history has more events than the console opens");
  const instructions = new InstructionCount();
  for (const event of events) instructions.add(event);
  const blobs = new Map(contents.map((bytes) => [hashOf(bytes), bytes]));
  return {
    lastSequence: async () => 1,
    getBlob: async (hash) => blobs.get(hash) ?? Promise.reject(new Error("a segment is missing")),
    async *read({ after = 0, wanted = () => true } = {}) {
      if (after === 0) yield { sequence: 1, storedAt: 0, size: count, events: events.filter((each) => wanted(each)) };
    },
  };
}

export async function historyFileOf(source: EventSource, process: number, release: string): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  for await (const part of exportHistory(source, process, { family: true, release })) parts.push(part);
  return concatBytes(...parts);
}
