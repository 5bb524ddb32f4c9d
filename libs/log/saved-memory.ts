// A service's memory as bytes, for checkpoints and snapshots.
import { createRequire } from "node:module";
import type { Encoder } from "cbor-x";
import { UserError } from "../errors.js";
import type { Memory } from "../events/memory.js";
import type { Rules } from "../events/rules.js";
import { SavedMemory } from "../protocol/ge636/v1/log.js";
import { checkFormat, LOG_FORMAT } from "./stream.js";

type Versioned<State> = Pick<Rules<State>, "service" | "stateVersion" | "upgrade">;

/** Loaded when first needed, which a short command never does. */
function cbor(): Encoder {
  const library: typeof import("cbor-x") = createRequire(import.meta.url)("cbor-x");
  return new library.Encoder({ useRecords: true, mapsAsObjects: false, copyBuffers: true, tagUint8Array: true });
}

export function saveMemory<State>({ stateVersion }: Versioned<State>, memory: Memory<State>): Uint8Array {
  const encoder = cbor();
  const saved = SavedMemory.encode({ format: LOG_FORMAT, stateVersion, memory: encoder.encode(memory) }).finish();
  // The library would keep a buffer as large as the largest state.
  (encoder as Encoder & { useBuffer(buffer: Buffer): void }).useBuffer(Buffer.alloc(8192));
  return saved;
}

export function loadMemory<State>(rules: Versioned<State>, bytes: Uint8Array): Memory<State> {
  const { format, stateVersion, memory } = SavedMemory.decode(bytes);
  const what = `the checkpoint of ${rules.service}`;
  checkFormat(format, what);
  checkFormat(stateVersion, what, rules.stateVersion);
  const loaded: Memory<State> = cbor().decode(memory);
  if (stateVersion === rules.stateVersion) return loaded;
  if (!rules.upgrade)
    throw new UserError(`${what} has format ${stateVersion}, which this ge636 cannot bring up to date`);
  return { ...loaded, state: rules.upgrade(loaded.state, stateVersion) };
}
