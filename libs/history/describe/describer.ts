// Events in words, for traces, the log and the console.
import type { Event, EventType, Header } from "../../events/event.js";
import type { Segment } from "../../events/messages.js";
import { writerOf } from "../../events/writers.js";
import { DESCRIBER_BLOBS } from "../../limits.js";
import { printable } from "../../util/text.js";
import { CPU_FORMATS } from "./events/cpu.js";
import { DIRECTORY_FORMATS } from "./events/directory.js";
import type { EventFormat, EventFormats, EventKind, EventText, WordChange } from "./events/format.js";
import { LINKER_FORMATS } from "./events/linker.js";
import { PAGER_FORMATS } from "./events/pager.js";
import { COMMON_FORMATS, PROCESS_FORMATS } from "./events/process.js";
import { type Descriptor, NameResolver } from "./name-resolver.js";

export { EVENT_KINDS, type EventKind, type WordChange } from "./events/format.js";

export interface EventDescription {
  /** One line, such as "lp↑6: ARG 12,F → ITS 5↑20". Like the sentence, it holds no control character. */
  summary: string;
  /** What happened and why, in plain words. */
  sentence: string;
  kind: EventKind;
  /** Something looks wrong, though the process goes on. */
  warning: boolean;
  /** Whether it belongs in a trace of the fault flow. */
  traced: boolean;
  /** The proper names of the segments that it concerns. */
  segments: string[];
  words: WordChange[];
}

/** Where blobs come from: a `Log`, or a history. */
export interface BlobSource {
  getBlob(hash: string): Promise<Uint8Array>;
}

export const EVENT_FORMATS: EventFormats = {
  ...COMMON_FORMATS,
  ...CPU_FORMATS,
  ...LINKER_FORMATS,
  ...DIRECTORY_FORMATS,
  ...PAGER_FORMATS,
  ...PROCESS_FORMATS,
};

const OBSERVED_TYPES = new Set<EventType>([
  "AddressSpaceCreated",
  "SegmentMadeKnown",
  "SegmentReleased",
  "ProcessEnded",
]);

/** Whether events of this type belong in a trace. It needs only the header, so a reader can skip the rest. */
export function isTraced({ type }: Pick<Header, "type">): boolean {
  const eventFormat = EVENT_FORMATS[type];
  return eventFormat !== undefined && eventFormat.kind !== "bookkeeping" && !eventFormat.quiet;
}

/** The kind that events of this type have, unless one of them reports an error. */
export function usualKind({ type }: Pick<Header, "type">): EventKind {
  return EVENT_FORMATS[type]?.kind ?? "bookkeeping";
}

/** Such as `linker     LinkSnapped        lp↑6: ARG 12,F → ITS 5↑20`. */
export function traceLine(event: Header, { summary }: Pick<EventDescription, "summary">): string {
  return `${writerOf(event.id).service.padEnd(10)} ${event.type.padEnd(18)} ${summary}`;
}

/**
 * Give it events in log order: to `describe` or `describeSync` those that are to be shown, and to `observe` any others that it
 * `needs`. Without those it still describes each event, but by numbers where it lacks names.
 */
export class EventDescriber {
  private readonly live = new Map<number, (Descriptor | undefined)[]>();

  /** @param blobs those at hand already. */
  constructor(private readonly blobs = new Map<string, Uint8Array>()) {}

  static needs({ type }: Pick<Header, "type">): boolean {
    return OBSERVED_TYPES.has(type);
  }

  /** Starts to follow a process in mid-life, from its descriptors as they are now. */
  setSegments(process: number, segments: Iterable<Segment | undefined>): void {
    const descriptors: Descriptor[] = [];
    for (const segment of segments) if (segment) descriptors[segment.index] = descriptorOf(segment);
    this.live.set(process, descriptors);
  }

  observe({ type, process, body }: Event): void {
    if (type === "AddressSpaceCreated") this.setSegments(process, body.image.segments);
    else if (type === "ProcessEnded") this.live.delete(process);
    else if (type === "SegmentReleased") delete this.live.get(process)?.[body.segment.index];
    else if (type === "SegmentMadeKnown") {
      const descriptors = this.live.get(process) ?? [];
      descriptors[body.segment.index] = descriptorOf(body.segment);
      this.live.set(process, descriptors);
    }
  }

  /** Describes an event, fetching the blobs that give it labels and source lines. Await each before the next. */
  async describe(event: Event, source: BlobSource): Promise<EventDescription> {
    const resolver = this.resolverFor(event);
    const text = textOf(event, resolver);
    if (resolver.missing.length > 0) {
      if (this.blobs.size >= DESCRIBER_BLOBS) this.blobs.clear();
      for (const hash of this.blobsWanted(event)) this.addBlob(hash, await source.getBlob(hash));
      return this.describeSync(event);
    }
    this.observe(event);
    return descriptionOf(event, text);
  }

  /** Describes an event with the blobs at hand. */
  describeSync(event: Event): EventDescription {
    const text = textOf(event, this.resolverFor(event));
    this.observe(event);
    return descriptionOf(event, text);
  }

  /** The blobs that `describeSync` would lack for this event. */
  blobsWanted(event: Event): string[] {
    const resolver = this.resolverFor(event);
    textOf(event, resolver);
    return resolver.missing;
  }

  addBlob(hash: string, bytes: Uint8Array): void {
    this.blobs.set(hash, bytes);
  }

  private resolverFor(event: Event): NameResolver {
    return new NameResolver(this.live.get(event.process) ?? [], this.blobs);
  }
}

function descriptorOf({ name, blob, section, sectionWords }: Segment): Descriptor {
  return { name, blob, section, sectionWords };
}

function textOf(event: Event, resolver: NameResolver): EventText {
  const eventFormat = EVENT_FORMATS[event.type] as EventFormat<EventType> | undefined;
  return eventFormat?.format(event.body, resolver, event) ?? { summary: "", sentence: "" };
}

function descriptionOf(event: Event, text: EventText): EventDescription {
  const named = (text.segments ?? []).filter((name): name is string => Boolean(name));
  return {
    summary: printable(text.summary),
    sentence: printable(text.sentence),
    kind: text.kind ?? usualKind(event),
    warning: text.warning ?? false,
    traced: isTraced(event),
    segments: named.filter((name, at) => named.indexOf(name) === at),
    words: text.words ?? [],
  };
}
