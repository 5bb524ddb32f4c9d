// A what-if gets the answers that its original got from the directories, each at its turn.
//
// The directory service is still asked. It answers what the original never asked, and it knows what the what-if has
// itself created: a recorded answer holds only if, by then, both or neither had created a segment of that name.
import type { Blobs } from "../../libs/events/blobs.js";
import { type Draft, draft } from "../../libs/events/event.js";
import type { ImageMessage, Problem, Question, Settings, Version } from "../../libs/events/messages.js";
import { objectOf } from "../../libs/image/objects.js";
import {
  createQuestion,
  questionKey,
  type RecordedAnswer,
  type Recording,
  recordingOf,
} from "../../libs/image/recording.js";
import { pathOf } from "../../libs/image/segments.js";
import { problem } from "../../libs/image/supervisor/problems.js";
import { findEntry } from "../../libs/object/lookup.js";
import type { LinkRequest, Space } from "./state.js";

interface Answer {
  version?: Version;
  problem?: Problem;
}

/** A recording, laid out for looking things up. */
interface RecordingIndex {
  /** For each of its processes, by `questionKey`. */
  answers: Map<string, RecordedAnswer[]>[];
  found: Map<string, RecordedAnswer[]>;
  byPath: Map<string, Version[]>;
  createdByName: Map<string, Version[]>;
  recording: Recording;
}

/** Undefined if the process is no what-if, or the directory service's answer stands. */
export function recallSearch(space: Space, request: LinkRequest, today: Answer, blobs: Blobs): Draft[] | undefined {
  const index = indexOf(space.settings, blobs);
  if (!index || !space.recall) return undefined;
  const { question } = space.recall;
  const isOwn = today.version?.directory === space.settings.workingDirectory;
  const afresh = space.settings.whatIf?.afresh.some((name) => name === "" || name === question.name);
  // A segment that a program created is no library, and has no newer version to take up.
  const applies = (version: Version | undefined): boolean => !afresh || version?.blob === "";

  const { next, last } = turnAt(space, index, question);
  if (next?.afterCreation === isOwn && applies(next.version)) return recalled(index, question, next, true);
  if (isOwn) return recalledIfOther(index, question, today, asCreated(index, today.version));
  // It has asked more often than the original, or from elsewhere. It keeps to the versions that the original had.
  const earlier = last ? (last.afterCreation ? undefined : last.version) : versionKnown(index, question, today);
  const object = objectOf(blobs, earlier);
  const serves = request.symbol === "" || (object && findEntry(object, request.symbol) !== undefined);
  return recalledIfOther(index, question, today, earlier && serves && applies(earlier) ? earlier : today.version);
}

export function recallCreation(space: Space, today: Answer, blobs: Blobs): Draft[] | undefined {
  const index = indexOf(space.settings, blobs);
  if (!index || !space.recall) return undefined;
  const { question } = space.recall;
  const { next } = turnAt(space, index, question);
  if (next?.afterCreation !== !today.version) {
    return recalledIfOther(index, question, today, asCreated(index, today.version));
  }
  const version = next.version && { ...next.version, directory: space.settings.workingDirectory };
  return recalled(index, question, { version, problem: next.problem }, true);
}

/** The what-if's working directory starts empty, so the directory service would not refuse what the original's had. */
export function recallRefusal(space: Space, name: string, blobs: Blobs): Draft[] | undefined {
  const index = indexOf(space.settings, blobs);
  if (!index) return undefined;
  const question = createQuestion(name);
  const { next } = turnAt(space, index, question);
  if (next) return next.problem && !next.afterCreation ? recalled(index, question, next, true) : undefined;
  if (!index.recording.taken.includes(name)) return undefined;
  const why = problem("supervisor-call", `create: the original's working directory has "${name}" already`);
  return recalled(index, question, { problem: why }, false);
}

/** Leaves out a directory in which the original created this name only after the point. */
export function placesAtThePoint(space: Space, name: string, places: string[], blobs: Blobs): string[] {
  const created = indexOf(space.settings, blobs)?.createdByName.get(name);
  return created ? places.filter((place) => !created.some(({ directory }) => directory === place)) : places;
}

/** Her counterpart is the original's daughter with the same start, forked at the nearest instruction count. */
export function daughterSettings({ settings, instructions }: ImageMessage, name: string, blobs: Blobs): Settings {
  const { whatIf } = settings;
  if (!whatIf || whatIf.counterpart === 0) return settings;
  let [counterpart, least] = [0, Number.POSITIVE_INFINITY];
  for (const [at, each] of recordingOf(blobs, whatIf.recording).processes.entries()) {
    const distance = Math.abs(each.forkedAt - instructions);
    if (each.parent === whatIf.counterpart && each.name === name && distance < least) {
      [counterpart, least] = [at + 1, distance];
    }
  }
  return { ...settings, whatIf: { ...whatIf, counterpart } };
}

/** The counterpart's answer at this turn, if it asked so often, and its last one. */
function turnAt(
  space: Space,
  index: RecordingIndex,
  question: Question,
): { next?: RecordedAnswer; last?: RecordedAnswer } {
  const key = questionKey(question);
  const answers = index.answers[(space.settings.whatIf?.counterpart ?? 0) - 1]?.get(key) ?? [];
  return { next: answers[space.recall?.turns.get(key) ?? 0], last: answers.at(-1) };
}

function versionKnown({ found, byPath }: RecordingIndex, question: Question, today: Answer): Version | undefined {
  return found.get(questionKey(question))?.[0].version ?? (today.version && byPath.get(pathKey(today.version))?.[0]);
}

/** A segment that the what-if created takes the id of its original's, by which the recorded answers name it. */
function asCreated({ createdByName }: RecordingIndex, version: Version | undefined): Version | undefined {
  const original = version?.blob === "" ? createdByName.get(version.name)?.[0] : undefined;
  return version && original ? { ...version, id: original.id } : version;
}

function recalledIfOther(
  index: RecordingIndex,
  question: Question,
  today: Answer,
  version?: Version,
): Draft[] | undefined {
  const stands = !version || (version === today.version && patched(index, version) === version);
  return stands ? undefined : recalled(index, question, { version }, false);
}

function recalled(index: RecordingIndex, question: Question, { version, problem }: Answer, inTurn: boolean): Draft[] {
  return [draft("AnswerRecalled", { question, version: version && patched(index, version), problem, inTurn })];
}

function patched({ recording }: RecordingIndex, version: Version): Version {
  const patch = recording.patched.find(({ id }) => id === version.id);
  return patch ? { ...version, blob: patch.blob } : version;
}

const indexes = new WeakMap<Recording, RecordingIndex>();

function indexOf({ whatIf }: Settings, blobs: Blobs): RecordingIndex | undefined {
  if (!whatIf) return undefined;
  const recording = recordingOf(blobs, whatIf.recording);
  const byQuestion = (answers: RecordedAnswer[]) => groupBy(answers, ({ question }) => questionKey(question));
  const index = indexes.get(recording) ?? {
    answers: recording.processes.map(({ answers }) => byQuestion(answers)),
    found: byQuestion(recording.found),
    byPath: groupBy(recording.versions, pathKey),
    createdByName: groupBy(recording.created, ({ name }) => name),
    recording,
  };
  indexes.set(recording, index);
  return index;
}

function pathKey(version: Version): string {
  return `${pathOf(version)}:${version.segmentClass}`;
}

function groupBy<Item>(items: Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const group = groups.get(keyOf(item));
    if (group) group.push(item);
    else groups.set(keyOf(item), [item]);
  }
  return groups;
}
