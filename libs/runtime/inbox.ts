// Where a service instance stands in the log, and the inputs that it has yet to take from the commit at hand.
import { blobsNamedBy } from "../events/blobs.js";
import { decodeEvents } from "../events/codec.js";
import type { Event, Header } from "../events/event.js";
import type { Instance } from "./instance.js";

/** Stored with every commit, so that a restart takes each input once. */
export interface Position {
  readSequence: number;
  /** If not 0, the commit at `readSequence` has been taken only as far as the event with this id. */
  readEvent: number;
}

export class Inbox {
  readonly position: Position;
  private sequence = 0;
  private inputs: Event[] = [];
  private at = 0;

  constructor({ readSequence, readEvent }: Position) {
    this.position = { readSequence, readEvent };
  }

  /** Reading goes on with the first commit after this sequence. */
  get resumeAfter(): number {
    return this.position.readSequence - (this.position.readEvent ? 1 : 0);
  }

  get empty(): boolean {
    return this.at === this.inputs.length;
  }

  /** Takes up the next commit, once the inbox is empty. Gives its inputs, whose blobs must be fetched before `next`. */
  open(
    sequence: number,
    events: Uint8Array,
    instance: Pick<Instance<unknown>, "wants" | "handles" | "inputTypes">,
  ): Event[] {
    const taken = sequence === this.position.readSequence ? this.position.readEvent : 0;
    let reconfigured = false;
    const isInput = (header: Header): boolean => {
      if (header.id <= taken) return false;
      // A new set-up changes what concerns this partition, so from here on only `take` can tell.
      reconfigured ||= header.type === "SystemConfigured";
      return reconfigured ? instance.handles(header) : instance.wants(header);
    };
    try {
      this.inputs = decodeEvents(events, isInput, instance.inputTypes);
    } catch {
      this.inputs = decodeSingly(events, isInput);
    }
    this.sequence = sequence;
    this.at = 0;
    if (this.empty) this.moveTo(0);
    return this.inputs;
  }

  /** The next input. The position moves past it, so it must be taken before anything is committed. */
  next(): Event {
    const input = this.inputs[this.at++];
    this.moveTo(this.empty ? 0 : input.id);
    return input;
  }

  private moveTo(readEvent: number): void {
    this.position.readSequence = this.sequence;
    this.position.readEvent = readEvent;
  }
}

/** An event whose body cannot be decoded is given without one, so that it alone is rejected. */
function decodeSingly(events: Uint8Array, wanted: (header: Header) => boolean): Event[] {
  const headers: Header[] = [];
  decodeEvents(events, (header) => {
    if (wanted(header)) headers.push(header);
    return false;
  });
  return headers.map((header) => {
    try {
      return decodeEvents(events, ({ id }) => id === header.id)[0];
    } catch {
      return header as Event;
    }
  });
}

/** The blobs that an input needs. One too malformed to tell needs none: its rule will reject it. */
export function blobsNeededBy(input: Event): readonly string[] {
  try {
    return blobsNamedBy(input);
  } catch {
    return [];
  }
}
