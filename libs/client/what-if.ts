// A what-if: a new process that goes on from a point of another's history, with its own copy of all it can write,
// and with the answers that the other got from the directories.

import type { Blobs } from "../events/blobs.js";
import type { Version, WhatIfSettings } from "../events/messages.js";
import type { History } from "../history/replay/history.js";
import type { Point } from "../history/replay/point.js";
import type { EventSource } from "../history/source.js";
import { type Image, imageMessage } from "../image/image.js";
import { encodeRecording, type Recording } from "../image/recording.js";
import { SUPERVISOR } from "../image/segments.js";
import { withoutCopyPrefix } from "../image/settings.js";
import { changeSegment, knownSegments } from "../image/space.js";
import type { Client } from "./client.js";
import { Branch, type WordChange } from "./what-if/branch.js";
import { departureFrom } from "./what-if/departure.js";
import { type Home, makeHome, recordingAt } from "./what-if/directory.js";
import { readFamily } from "./what-if/family.js";

export type { WordChange };

export interface WhatIfOptions {
  /** As `resume --unsnap`. */
  unsnap?: boolean;
  changes?: readonly WordChange[];
  /** In all, counted from the original's start. By default there is no limit. */
  maxInstructions?: number;
  /** The file that the history is from, if it is not from this system's log. */
  file?: EventSource;
}

export interface WhatIf {
  process: number;
  /** The count that it goes on from. A supervisor call with no answer yet is made again, so this may be one less. */
  instructions: number;
  /** For a person: what the original had that the what-if has not. */
  notices: string[];
}

export async function startWhatIf(
  client: Client,
  history: History,
  asked: Point,
  options: WhatIfOptions = {},
): Promise<WhatIf> {
  const { file, unsnap = false, changes = [], maxInstructions = 0 } = options;
  const { point, past, relink } = departureFrom(history, asked);
  const family = await readFamily(file ?? client.system.log, history, past);
  const branch = new Branch(client, history, point, file);
  const { image } = branch;
  await branch.copySharedSegments(family);
  for (const change of changes) branch.change(change);
  if (unsnap) branch.unsnap();
  const home = await makeHome(client, image.settings, family.recording, history.blobs, { fromFile: !!file, unsnap });
  if (unsnap) for (const change of changes) await branch.changeTodaysVersions(change, home, family.recording);

  const [own, todays] = [await branch.contents.store(client), await branch.todays.store(client)];
  const recording = recordingAt(home, { ...family.recording, patched: [...own.patched, ...family.recording.patched] });
  recording.patched.push(...todays.patched);
  moveDescriptors(image, home, own.patched);
  const afresh = unsnap ? [""] : [];
  const whatIf = { ...(await storeRecording(client, recording, image, file && history.blobs)), counterpart: 1, afresh };

  const { workingDirectory, searchRules } = home;
  image.settings = { ...image.settings, workingDirectory, searchRules, maxInstructions, whatIf };
  const origin = {
    process: file ? 0 : history.process,
    instructions: point.instructions,
    output: history.outputAt(point),
    copies: [...own.copies.map((copy) => ({ ...copy, id: home.id(copy.id) })), ...todays.copies],
    relink: relink || unsnap,
  };
  const launch = { name: history.created?.name ?? "", settings: image.settings, firstOffset: 0, origin };
  const [process] = await client.start([{ ...launch, image: imageMessage(image) }]);
  const notices = lostStateNotices(history, point);
  // Of what an earlier daughter wrote, the file has only the pages that the original went on to touch.
  const mayReadMore = history.state !== "finished" || changes.length > 0;
  if (family.missingDaughter || (file && family.isPartial && mayReadMore)) notices.push(lacksDaughters(history));
  return { process, instructions: point.instructions, notices };
}

function moveDescriptors(image: Image, home: Home, patched: Version[]): void {
  for (const { index, id, blob, directory, soughtFrom } of knownSegments(image)) {
    if (index === SUPERVISOR) continue;
    changeSegment(image, index, {
      id: home.id(id),
      blob: patched.find((each) => each.id === withoutCopyPrefix(id))?.blob ?? blob,
      directory: home.directory(directory),
      soughtFrom: soughtFrom.map(home.directory),
    });
  }
}

/** @param foreign the blobs of a file, which this system may lack. */
async function storeRecording(
  { system: { log } }: Client,
  recording: Recording,
  image: Image,
  foreign: Blobs | undefined,
): Promise<Pick<WhatIfSettings, "recording" | "objects">> {
  const blobsOf = (versions: Version[]): string[] => [...new Set(versions.map(({ blob }) => blob))].filter(Boolean);
  const objects = blobsOf([...recording.versions, ...recording.patched]);
  for (const hash of new Set([...objects, ...blobsOf(knownSegments(image))])) {
    const bytes = foreign?.get(hash);
    if (bytes) await log.putBlob(bytes);
  }
  return { recording: await log.putBlob(encodeRecording(recording)), objects };
}

function lacksDaughters({ process }: History): string {
  const lack = `the file has no history of the daughters of process ${process}, so what they found or wrote may be missing`;
  return `${lack}; export --family includes them`;
}

function lostStateNotices(history: History, point: Point): string[] {
  const interlocks = new Set<string>();
  const calls = { fork: 0, join: 0 };
  for (const { type, body } of history.events.slice(0, history.eventsBefore(point))) {
    if (type === "LockTaken") interlocks.add(body.interlock);
    else if (type === "LockFreed") interlocks.delete(body.interlock);
    else if (type === "CallAnswered" && !body.cancelled && (body.entry === "fork" || body.entry === "join")) {
      calls[body.entry]++;
    }
  }
  const original = `process ${history.process}`;
  return [
    ...[...interlocks].map((each) => `${original} held the interlock ${each} there; the what-if does not`),
    ...(calls.fork > calls.join ? [`the daughters of ${original} stay hers, so the what-if cannot join them`] : []),
  ];
}
