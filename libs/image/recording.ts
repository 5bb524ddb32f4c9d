// The answers that a what-if's original got from the directories. The client records them, and the linker recalls them.
import type { Blobs } from "../events/blobs.js";
import type { Question, Whole } from "../events/messages.js";
import * as stored from "../protocol/ge636/v1/recording.js";
import { UserError } from "../util/errors.js";

export type Recording = Omit<Whole<stored.Recording>, "format">;
export type RecordedProcess = Whole<stored.RecordedProcess>;
export type RecordedAnswer = Whole<stored.RecordedAnswer>;

const FORMAT = 1;

export function searchQuestion(
  { name, segmentClass }: Pick<Question, "name" | "segmentClass">,
  from: string,
): Question {
  return { kind: "search", name, segmentClass, from };
}

/** @param name "" for a temporary segment. */
export function createQuestion(name: string): Question {
  return { kind: name ? "create" : "create_temp", name, segmentClass: "", from: "" };
}

export function questionKey({ kind, name, segmentClass, from }: Question): string {
  return JSON.stringify([kind, name, segmentClass, from]);
}

export function encodeRecording(recording: Recording): Uint8Array {
  return stored.Recording.encode({ ...recording, format: FORMAT }).finish();
}

const parsed = new WeakMap<Uint8Array, Recording>();

export function recordingOf(blobs: Blobs, hash: string): Recording {
  const bytes = blobs.get(hash);
  if (!bytes) throw new Error(`blob ${hash} is missing`);
  const known = parsed.get(bytes);
  if (known) return known;
  const recording = stored.Recording.decode(bytes) as Whole<stored.Recording>;
  if (recording.format > FORMAT) throw new UserError("this what-if was made by a newer release; upgrade ge636");
  parsed.set(bytes, recording);
  return recording;
}
