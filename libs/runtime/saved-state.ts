// An instance's state as bytes, for checkpoints and snapshots.
import type { BinaryWriter } from "@bufbuild/protobuf/wire";
import { concatBytes } from "@noble/hashes/utils.js";
import { Encoder } from "cbor-x/encode";
import type { Rules } from "../events/rules.js";
import { SavedMemory } from "../protocol/ge636/v1/log.js";
import { UserError } from "../util/errors.js";
import { checkFormat, LOG_FORMAT } from "./commit-log.js";
import type { InstanceState } from "./instance-state.js";

type Versioned<State> = Pick<Rules<State>, "service" | "stateVersion" | "upgrade" | "save" | "load">;

function cbor(): Encoder {
  return new Encoder({ useRecords: true, mapsAsObjects: false, copyBuffers: true, tagUint8Array: true });
}

const STATE_TAG = 26;
const SMALL_BUFFER_BYTES = 8192;
/** A buffer that has to grow leaves its old selves behind, while capacity that is never written takes no memory. */
const GROWTH_FACTOR = 4;
const MOST_CAPACITY_BYTES = 2 ** 30;
let lastSavedBytes = 0;

/** Where there is a Buffer, the library writes only to one. */
function allocate(bytes: number): Uint8Array {
  const { Buffer } = globalThis as { Buffer?: { allocUnsafeSlow(bytes: number): Uint8Array } };
  return Buffer ? Buffer.allocUnsafeSlow(bytes) : new Uint8Array(bytes);
}

export function encodeState<State>(
  { stateVersion, save }: Versioned<State>,
  instanceState: InstanceState<State>,
): Uint8Array {
  const encoder = cbor() as Encoder & { useBuffer(buffer: Uint8Array): void };
  const capacityBytes = Math.min(SMALL_BUFFER_BYTES + GROWTH_FACTOR * lastSavedBytes, MOST_CAPACITY_BYTES);
  encoder.useBuffer(allocate(capacityBytes));
  const encoded = encoder.encode(save ? { ...instanceState, state: save(instanceState.state) } : instanceState);
  lastSavedBytes = encoded.length;
  // The library would keep a buffer as large as the largest state.
  encoder.useBuffer(allocate(SMALL_BUFFER_BYTES));
  const rest = SavedMemory.encode(SavedMemory.create({ format: LOG_FORMAT, stateVersion }));
  return joinedInPlace(withLargeField(rest, STATE_TAG, encoded));
}

/** Moves the second piece along in its own buffer, if it fits, so that a large state is not held twice. */
function joinedInPlace([head, body]: Uint8Array[]): Uint8Array {
  const length = head.length + body.length;
  if (body.byteOffset !== 0 || body.buffer.byteLength < length) return concatBytes(head, body);
  const joined = new Uint8Array(body.buffer, 0, length).copyWithin(head.length, 0, body.length);
  joined.set(head);
  return joined;
}

/** A message in two pieces, the second a field's bytes. The generated code would copy those three times over. */
export function withLargeField(rest: BinaryWriter, tag: number, bytes: Uint8Array): Uint8Array[] {
  return [rest.uint32(tag).uint32(bytes.length).finish(), bytes];
}

export function decodeState<State>(rules: Versioned<State>, bytes: Uint8Array): InstanceState<State> {
  const { format, stateVersion, memory } = SavedMemory.decode(bytes);
  const what = `the checkpoint of ${rules.service}`;
  checkFormat(format, what);
  checkFormat(stateVersion, what, rules.stateVersion);
  const loaded: InstanceState<State> = cbor().decode(memory);
  if (stateVersion === rules.stateVersion) return rules.load ? { ...loaded, state: rules.load(loaded.state) } : loaded;
  if (!rules.upgrade)
    throw new UserError(`${what} has format ${stateVersion}, which this ge636 cannot bring up to date`);
  return { ...loaded, state: rules.upgrade(loaded.state, stateVersion) };
}
