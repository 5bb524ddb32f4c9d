// Events in words, for traces, the log and the console.
import type { Event, EventType, Header } from "../../events/event.js";
import type { Segment } from "../../events/messages.js";
import { writerOf } from "../../events/writers.js";
import { NARRATOR_BLOBS } from "../../limits.js";
import { printable } from "../../util/text.js";
import { CPU_TELLERS } from "./events/cpu.js";
import type { EventKind, Teller, Tellers, Telling, WordChange } from "./events/description.js";
import { DIRECTORY_TELLERS } from "./events/directory.js";
import { LINKER_TELLERS } from "./events/linker.js";
import { PAGER_TELLERS } from "./events/pager.js";
import { COMMON_TELLERS, PROCESS_TELLERS } from "./events/process.js";
import { type Descriptor, NameResolver } from "./name-resolver.js";

export { EVENT_KINDS, type EventKind, type WordChange } from "./events/description.js";

export interface Narration {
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

export const TELLERS: Tellers = {
  ...COMMON_TELLERS,
  ...CPU_TELLERS,
  ...LINKER_TELLERS,
  ...DIRECTORY_TELLERS,
  ...PAGER_TELLERS,
  ...PROCESS_TELLERS,
};

const NOTED_TYPES = new Set<EventType>(["AddressSpaceCreated", "SegmentMadeKnown", "SegmentReleased", "ProcessEnded"]);

/** Whether events of this type belong in a trace. It needs only the header, so a reader can skip the rest. */
export function isTraced({ type }: Pick<Header, "type">): boolean {
  const teller = TELLERS[type];
  return teller !== undefined && teller.kind !== "bookkeeping" && !teller.quiet;
}

/** The kind that events of this type have, unless one of them reports an error. */
export function usualKind({ type }: Pick<Header, "type">): EventKind {
  return TELLERS[type]?.kind ?? "bookkeeping";
}

/** Such as `linker     LinkSnapped        lp↑6: ARG 12,F → ITS 5↑20`. */
export function traceLine(event: Header, { summary }: Pick<Narration, "summary">): string {
  return `${writerOf(event.id).service.padEnd(10)} ${event.type.padEnd(18)} ${summary}`;
}

/**
 * Give it events in log order: to `tell` or `narrate` those that are to be shown, and to `note` any others that it
 * `needs`. Without those it still tells each event, but by numbers where it lacks names.
 */
export class Narrator {
  private readonly live = new Map<number, (Descriptor | undefined)[]>();

  /** @param blobs those at hand already. */
  constructor(private readonly blobs = new Map<string, Uint8Array>()) {}

  static needs({ type }: Pick<Header, "type">): boolean {
    return NOTED_TYPES.has(type);
  }

  /** Starts to follow a process in mid-life, from its descriptors as they are now. */
  meet(process: number, segments: Iterable<Segment | undefined>): void {
    const descriptors: Descriptor[] = [];
    for (const segment of segments) if (segment) descriptors[segment.index] = descriptorOf(segment);
    this.live.set(process, descriptors);
  }

  note({ type, process, body }: Event): void {
    if (type === "AddressSpaceCreated") this.meet(process, body.image.segments);
    else if (type === "ProcessEnded") this.live.delete(process);
    else if (type === "SegmentReleased") delete this.live.get(process)?.[body.segment.index];
    else if (type === "SegmentMadeKnown") {
      const descriptors = this.live.get(process) ?? [];
      descriptors[body.segment.index] = descriptorOf(body.segment);
      this.live.set(process, descriptors);
    }
  }

  /** Tells an event, fetching the blobs that give it labels and source lines. Await each before the next. */
  async tell(event: Event, source: BlobSource): Promise<Narration> {
    const scene = this.sceneOf(event);
    const telling = tellingOf(event, scene);
    if (scene.missing.length > 0) {
      if (this.blobs.size >= NARRATOR_BLOBS) this.blobs.clear();
      for (const hash of this.blobsWanted(event)) this.addBlob(hash, await source.getBlob(hash));
      return this.narrate(event);
    }
    this.note(event);
    return narrationOf(event, telling);
  }

  /** Tells an event with the blobs at hand. */
  narrate(event: Event): Narration {
    const telling = tellingOf(event, this.sceneOf(event));
    this.note(event);
    return narrationOf(event, telling);
  }

  /** The blobs that `narrate` would lack for this event. */
  blobsWanted(event: Event): string[] {
    const scene = this.sceneOf(event);
    tellingOf(event, scene);
    return scene.missing;
  }

  addBlob(hash: string, bytes: Uint8Array): void {
    this.blobs.set(hash, bytes);
  }

  private sceneOf(event: Event): NameResolver {
    return new NameResolver(this.live.get(event.process) ?? [], this.blobs);
  }
}

function descriptorOf({ name, blob, section, sectionWords }: Segment): Descriptor {
  return { name, blob, section, sectionWords };
}

function tellingOf(event: Event, scene: NameResolver): Telling {
  const teller = TELLERS[event.type] as Teller<EventType> | undefined;
  return teller?.tell(event.body, scene, event) ?? { summary: "", sentence: "" };
}

function narrationOf(event: Event, telling: Telling): Narration {
  const named = (telling.segments ?? []).filter((name): name is string => Boolean(name));
  return {
    summary: printable(telling.summary),
    sentence: printable(telling.sentence),
    kind: telling.kind ?? usualKind(event),
    warning: telling.warning ?? false,
    traced: isTraced(event),
    segments: named.filter((name, at) => named.indexOf(name) === at),
    words: telling.words ?? [],
  };
}
