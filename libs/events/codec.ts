// Events as bytes: fields of a Commit message, which may be joined end to end.
import { BinaryReader } from "@bufbuild/protobuf/wire";
import { ENVELOPE_TAG, readEnvelope } from "./encoding/envelope.js";
import { PACK_TAG, PackWriter, readPack } from "./encoding/pack.js";
import type { Event, Header } from "./event.js";

export { PackWriter as EventWriter };

const writer = new PackWriter();

export function encodeEvents(events: readonly Event[]): Uint8Array {
  writer.clear();
  for (const event of events) writer.write(event);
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
  const reader = new BinaryReader(bytes);
  const events: Event[] = [];
  while (reader.pos < reader.len) {
    const tag = reader.uint32();
    if (tag === PACK_TAG) readPack(reader.bytes(), events, wanted, types);
    else if (tag === ENVELOPE_TAG) readEnvelope(reader.bytes(), events, wanted);
    else reader.skip(tag & 7);
  }
  return events;
}
