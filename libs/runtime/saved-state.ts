// A service's memory as bytes, for checkpoints and snapshots.
import { createRequire } from "node:module";
import type { BinaryWriter } from "@bufbuild/protobuf/wire";
import type { Encoder } from "cbor-x";
import type { Rules } from "../events/rules.js";
import { checkFormat, LOG_FORMAT } from "../log/stream.js";
import { SavedMemory } from "../protocol/ge636/v1/log.js";
import { UserError } from "../util/errors.js";
import type { InstanceState } from "./instance-state.js";

type Versioned<State> = Pick<Rules<State>, "service" | "stateVersion" | "upgrade">;

/** Loaded when first needed, which a short command never does. */
function cbor(): Encoder {
  const library: typeof import("cbor-x") = createRequire(import.meta.url)("cbor-x");
  return new library.Encoder({ useRecords: true, mapsAsObjects: false, copyBuffers: true, tagUint8Array: true });
}

const MEMORY_TAG = 26;
const SMALL_BUFFER_BYTES = 8192;
/** A buffer that has to grow leaves its old selves behind, while room that is never written takes no memory. */
const ROOM_TO_GROW = 4;
const MOST_ROOM_BYTES = 2 ** 30;
let lastSavedBytes = 0;

export function saveMemory<State>({ stateVersion }: Versioned<State>, memory: InstanceState<State>): Uint8Array {
  const encoder = cbor() as Encoder & { useBuffer(buffer: Buffer): void };
  const roomBytes = Math.min(SMALL_BUFFER_BYTES + ROOM_TO_GROW * lastSavedBytes, MOST_ROOM_BYTES);
  encoder.useBuffer(Buffer.allocUnsafeSlow(roomBytes));
  const encoded = encoder.encode(memory);
  lastSavedBytes = encoded.length;
  // The library would keep a buffer as large as the largest state.
  encoder.useBuffer(Buffer.alloc(SMALL_BUFFER_BYTES));
  const rest = SavedMemory.encode(SavedMemory.create({ format: LOG_FORMAT, stateVersion }));
  return joinedInPlace(withLargeField(rest, MEMORY_TAG, encoded));
}

/** Moves the second piece along in its own buffer, if that has room, so that a large state is not held twice. */
function joinedInPlace([head, body]: Uint8Array[]): Uint8Array {
  const length = head.length + body.length;
  if (body.byteOffset !== 0 || body.buffer.byteLength < length) return Buffer.concat([head, body]);
  const joined = new Uint8Array(body.buffer, 0, length).copyWithin(head.length, 0, body.length);
  joined.set(head);
  return joined;
}

/** A message in two pieces, the second a field's bytes. The generated code would copy those three times over. */
export function withLargeField(rest: BinaryWriter, tag: number, bytes: Uint8Array): Uint8Array[] {
  return [rest.uint32(tag).uint32(bytes.length).finish(), bytes];
}

export function loadMemory<State>(rules: Versioned<State>, bytes: Uint8Array): InstanceState<State> {
  const { format, stateVersion, memory } = SavedMemory.decode(bytes);
  const what = `the checkpoint of ${rules.service}`;
  checkFormat(format, what);
  checkFormat(stateVersion, what, rules.stateVersion);
  const loaded: InstanceState<State> = cbor().decode(memory);
  if (stateVersion === rules.stateVersion) return loaded;
  if (!rules.upgrade)
    throw new UserError(`${what} has format ${stateVersion}, which this ge636 cannot bring up to date`);
  return { ...loaded, state: rules.upgrade(loaded.state, stateVersion) };
}
