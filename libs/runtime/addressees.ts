// Whom a commit is for. One that holds inputs for a single service wakes no other, which halves a lone fault's time.
// This is tuning only: an event that is not listed here goes to every service. A test holds the table to the rules.
import type { Event, EventType } from "../events/event.js";
import type { ServiceName } from "../events/writers.js";
import { entryNamed } from "../image/supervisor/entries.js";

/** `not-process` is every service but the process service, which has no part in a fault. */
export type Addressee = ServiceName | "none" | "not-process" | "all";

/** By writer, and then by addressee. */
export const ADDRESSED: Record<ServiceName, Partial<Record<Addressee, EventType[]>>> = {
  cpu: {
    none: ["ProcessLoaded", "SliceRun", "ChangeApplied", "PageMapped", "FramesUnmapped", "ProcessReadied"],
    linker: ["LinkageFault", "SegmentFault"],
    pager: ["PageFault", "PageWanted", "PageReturned", "SegmentGrown", "StackShared"],
  },
  linker: {
    cpu: ["SegmentMadeKnown", "LinkSnapped", "SegmentConnected", "SegmentReleased", "CallAnswered"],
    directory: ["SearchRequested", "KnownNameUsed", "CreateRequested", "AddressSpaceDestroyed"],
  },
  pager: {
    none: [
      "PageEvicted",
      "PageWrittenBack",
      "PageQueued",
      "PageReleased",
      "FileOpened",
      "FileResized",
      "FileDiscarded",
    ],
    cpu: ["PageLoaded", "PageGranted", "PageRecalled", "FramesFreed", "CallAnswered"],
  },
  directory: {
    none: ["DirectoryMade", "SegmentInstalled", "EntryRemoved"],
    linker: ["SegmentFound", "SearchFailed", "SegmentCreated"],
  },
  process: {
    none: ["ProcessStarted", "Typed", "WaitBegan", "LockTaken", "LockFreed", "FamilyRested"],
    cpu: ["CallAnswered"],
  },
};

export function addresseeFinder(writer: ServiceName): (event: Event) => Addressee {
  const rows = Object.entries(ADDRESSED[writer]) as [Addressee, EventType[]][];
  const byType = new Map(rows.flatMap(([addressee, types]) => types.map((type) => [type, addressee] as const)));
  return (event) => (event.type === "SupervisorCalled" ? ownerOf(event.body.entry) : (byType.get(event.type) ?? "all"));
}

/** The CPU has done its own part of a call already. */
function ownerOf(entry: string): Addressee {
  return entryNamed(entry).owners.find((owner) => owner !== "cpu") ?? "none";
}

/** For a commit that holds the events of both. */
export function bothAddressees(one: Addressee, other: Addressee): Addressee {
  if (one === other || other === "none") return one;
  if (one === "none") return other;
  return reachesProcess(one) || reachesProcess(other) ? "all" : "not-process";
}

function reachesProcess(addressee: Addressee): boolean {
  return addressee === "process" || addressee === "all";
}

/** The addressees whose commits a service must read. */
export function addresseesOf(service: ServiceName): Addressee[] {
  return service === "process" ? ["all", service] : ["all", "not-process", service];
}
