// Events as bytes: a run of Envelope messages, each as field 1 of some enclosing message.
// The envelope is written and read here, and not by its generated code, so that a body is
// encoded in place and is decoded only if it is wanted. A test holds the two together.
import type { BinaryReader, BinaryWriter } from "@bufbuild/protobuf/wire";
import { CODECS, type Event, type Header } from "./event.js";
import { EventReader, EventWriter } from "./wire.js";

const TAG = { envelope: 10, type: 10, process: 16, id: 25, cause: 33, time: 41, command: 50, body: 58, took: 64 };

interface BodyCodec {
  encode(body: unknown, writer: BinaryWriter): unknown;
  decode(reader: BinaryReader, length: number): unknown;
}
const codecs = new Map(Object.entries(CODECS) as [string, BodyCodec][]);

export function writeEvent(writer: EventWriter, event: Event): void {
  writer.uint32(TAG.envelope).fork();
  writer.uint32(TAG.type).string(event.type);
  if (event.process) writer.uint32(TAG.process).uint32(event.process);
  writer.uint32(TAG.id).double(event.id);
  if (event.cause) writer.uint32(TAG.cause).double(event.cause);
  writer.uint32(TAG.time).double(event.time);
  if (event.command) writer.uint32(TAG.command).string(event.command);
  if (event.took) writer.uint32(TAG.took).uint32(event.took);
  codecs.get(event.type)?.encode(event.body, writer.uint32(TAG.body).fork().forCodecs);
  writer.join().join();
}

export function encodeEvents(events: Iterable<Event>): Uint8Array {
  const writer = new EventWriter();
  for (const event of events) writeEvent(writer, event);
  return writer.finish();
}

/**
 * The events whose header `wanted` accepts, in order. Other fields of the enclosing message are passed over.
 * `wanted` sees every header, so it can also count or index them without decoding any body.
 * If `types` is given, an event of another type may be passed over unseen, which is quicker still.
 */
export function decodeEvents(
  bytes: Uint8Array,
  wanted: (header: Header) => boolean = () => true,
  types?: ReadonlySet<string>,
): Event[] {
  const reader = new EventReader(bytes);
  const events: Event[] = [];
  while (reader.pos < reader.len) {
    const tag = reader.uint32();
    if (tag !== TAG.envelope) {
      reader.skip(tag & 7);
      continue;
    }
    const end = reader.uint32() + reader.pos;
    if (end > reader.len) throw new RangeError("an event is cut short");
    const type = readLeadingType(reader, end);
    const event = type && types && !types.has(type) ? undefined : readEnvelope(reader, end, type, wanted);
    if (event) events.push(event);
    reader.pos = end;
  }
  return events;
}

/** The type is written first, although protobuf would allow it anywhere. */
function readLeadingType(reader: EventReader, end: number): string {
  if (reader.pos >= end || reader.source[reader.pos] !== TAG.type) return "";
  reader.pos++;
  return reader.string();
}

function readEnvelope(
  reader: EventReader,
  end: number,
  type: string,
  wanted: (header: Header) => boolean,
): Event | undefined {
  const event = { type, process: 0, id: 0, cause: 0, time: 0, took: 0, command: "", body: undefined as unknown };
  let bodyStart = end;
  let bodyLength = 0;
  while (reader.pos < end) {
    const tag = reader.uint32();
    if (tag === TAG.type) event.type = reader.string();
    else if (tag === TAG.process) event.process = reader.uint32();
    else if (tag === TAG.id) event.id = reader.double();
    else if (tag === TAG.cause) event.cause = reader.double();
    else if (tag === TAG.time) event.time = reader.double();
    else if (tag === TAG.took) event.took = reader.uint32();
    else if (tag === TAG.command) event.command = reader.string();
    else if (tag === TAG.body) {
      bodyLength = reader.uint32();
      bodyStart = reader.pos;
      reader.pos += bodyLength;
    } else reader.skip(tag & 7);
  }
  if (!wanted(event as Header)) return undefined;
  const codec = codecs.get(event.type);
  if (!codec) throw new RangeError(`unknown event type "${event.type}"; a newer ge636 may have written it`);
  reader.pos = bodyStart;
  event.body = codec.decode(reader, bodyLength);
  return event as Event;
}
