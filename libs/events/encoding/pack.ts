// Format 2: a pack of events. Each header holds only what differs from the one before, and the size of its body,
// so that a reader steps over the events that are not meant for it.
import { PACKED } from "../../protocol/ge636/v1/packed.js";
import type { Event, Header } from "../event.js";
import { nextEventId } from "../writers.js";
import { ByteWriter, Packer } from "./packer.js";
import { Unpacker } from "./unpacker.js";

/** Field 3 of a Commit. */
export const PACK_TAG = 26;

/** Each says that a field is stored, but for the one that makes the event before this its cause. */
const NEW_PROCESS = 1;
const NEW_ID = 2;
const NEW_CAUSE = 4;
const CAUSED_BY_PREVIOUS = 8;
const NEW_TIME = 16;
const COMMAND = 32;

interface BodyCodec {
  pack(packer: Packer, body: unknown): void;
  unpack(unpacker: Unpacker): unknown;
}
const CODECS = new Map(Object.entries(PACKED) as [string, BodyCodec][]);

/** What the next header is compared with. */
class Previous {
  process = 0;
  id = 0;
  cause = 0;
  /** The last that was stored: the next is mostly near it. */
  storedCause = 0;
  time = 0;
  took = 0;

  copy(from: Previous): void {
    this.process = from.process;
    this.id = from.id;
    this.cause = from.cause;
    this.storedCause = from.storedCause;
    this.time = from.time;
    this.took = from.took;
  }
}

const START = new Previous();

export class PackWriter {
  private readonly packer = new Packer();
  private readonly previous = new Previous();
  private readonly marked = new Previous();
  private markedLength = 0;

  /** About the size of what `finish` would give, and 0 just if there are no events. */
  get length(): number {
    const { length, textTable } = this.packer;
    return length === 0 ? 0 : length + textTable.length;
  }

  /** If it throws, only `rollBack` or `clear` may follow. */
  write(event: Event): void {
    const { packer } = this;
    const codec = CODECS.get(event.type) as BodyCodec;
    this.writeHeader(event);
    const start = packer.openSized();
    codec.pack(packer, event.body);
    packer.closeSized(start);
  }

  mark(): void {
    this.marked.copy(this.previous);
    this.markedLength = this.packer.length;
  }

  /** Drops the events written since `mark`. */
  rollBack(): void {
    this.previous.copy(this.marked);
    this.packer.length = this.markedLength;
  }

  /** Gives the pack as a field of a Commit, and starts afresh. */
  finish(): Uint8Array {
    const bytes = this.length === 0 ? new Uint8Array() : framed(this.packer.textTable.written(), this.packer.written());
    this.clear();
    return bytes;
  }

  clear(): void {
    this.packer.clear();
    this.previous.copy(START);
    this.mark();
  }

  private writeHeader({ type, process, id, cause, time, took, command }: Header): void {
    const { packer, previous } = this;
    let flags = process === previous.process ? 0 : NEW_PROCESS;
    if (id !== nextEventId(previous.id)) flags |= NEW_ID;
    if (cause !== previous.cause) flags |= cause === previous.id ? CAUSED_BY_PREVIOUS : NEW_CAUSE;
    if (time !== previous.time || took !== previous.took) flags |= NEW_TIME;
    if (command) flags |= COMMAND;

    packer.varint(flags);
    packer.text(type);
    if (flags & NEW_PROCESS) packer.uint32(process);
    if (flags & NEW_ID) packer.signed(id - previous.id);
    if (flags & NEW_CAUSE) {
      packer.signed(cause - previous.storedCause);
      previous.storedCause = cause;
    }
    if (flags & NEW_TIME) {
      packer.signed(time - previous.time);
      packer.uint32(took);
    }
    if (flags & COMMAND) packer.text(command);
    previous.process = process;
    previous.id = id;
    previous.cause = cause;
    previous.time = time;
    previous.took = took;
  }
}

const frame = new ByteWriter();

function framed(texts: Uint8Array, events: Uint8Array): Uint8Array {
  frame.length = 0;
  frame.varint(texts.length);
  const packBytes = frame.length + texts.length + events.length;
  frame.length = 0;
  for (const number of [PACK_TAG, packBytes, texts.length]) frame.varint(number);
  const bytes = new Uint8Array(frame.length + texts.length + events.length);
  bytes.set(frame.written());
  bytes.set(texts, frame.length);
  bytes.set(events, frame.length + texts.length);
  return bytes;
}

/** Adds a pack's events to `events`, as `decodeEvents` describes. */
export function readPack(
  pack: Uint8Array,
  events: Event[],
  wanted: (header: Header) => boolean,
  types: ReadonlySet<string> | undefined,
): void {
  const unpacker = new Unpacker(pack);
  let [process, id, cause, storedCause, time, took] = [0, 0, 0, 0, 0, 0];
  while (unpacker.position < pack.length) {
    const flags = unpacker.varint();
    const type = unpacker.text();
    if (flags & NEW_PROCESS) process = unpacker.varint();
    if (flags & CAUSED_BY_PREVIOUS) cause = id;
    id = flags & NEW_ID ? id + unpacker.signed() : nextEventId(id);
    if (flags & NEW_CAUSE) cause = storedCause += unpacker.signed();
    if (flags & NEW_TIME) {
      time += unpacker.signed();
      took = unpacker.varint();
    }
    const command = flags & COMMAND ? unpacker.text() : "";
    const end = unpacker.sizedEnd();

    if (!types || types.has(type)) {
      const event = { type, process, id, cause, time, took, command, body: undefined as unknown };
      if (wanted(event as Header)) {
        event.body = (CODECS.get(type) ?? unknownType(type)).unpack(unpacker);
        if (unpacker.position !== end) throw new RangeError(`a ${type} is not as long as it says`);
        events.push(event as Event);
      }
    }
    unpacker.position = end;
  }
}

export function unknownType(type: string): never {
  throw new RangeError(`unknown event type "${type}"; a newer ge636 may have written it`);
}
