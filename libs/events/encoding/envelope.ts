// Format 1, which is still read: each event is a protobuf Envelope.
import { Envelope } from "../../protocol/ge636/v1/envelope.js";
import * as bodies from "../bodies.js";
import type { Event, Header } from "../event.js";
import { unknownType } from "./pack.js";

/** Field 1 of a Commit. */
export const ENVELOPE_TAG = 10;

const DECODERS = new Map<string, { decode(bytes: Uint8Array): unknown }>(Object.entries(bodies));

export function readEnvelope(bytes: Uint8Array, events: Event[], wanted: (header: Header) => boolean): void {
  const { type, process, id, cause, time, took, command, body } = Envelope.decode(bytes);
  const event = { type, process, id, cause, time, took, command, body: undefined as unknown };
  if (!wanted(event as Header)) return;
  event.body = (DECODERS.get(type) ?? unknownType(type)).decode(body);
  events.push(event as Event);
}
