// What a linker knows, and how its own events change that.
import { DEFAULT_CONFIGURATION } from "../../libs/events/configuration.js";
import type { Body, Event } from "../../libs/events/event.js";
import type { Configuration, ImageMessage, Question, Segment, Settings } from "../../libs/events/messages.js";
import { createQuestion, questionKey, searchQuestion } from "../../libs/image/recording.js";
import { CLASSES, LINKAGE } from "../../libs/image/segments.js";
import { sharedSettings, withAfresh } from "../../libs/image/settings.js";
import { snap } from "../../libs/image/snapped.js";
import {
  adjust,
  changeSegment,
  knownSegments,
  makeKnown,
  redirect,
  release,
  sectionOwner,
  segmentAt,
  spaceFrom,
  unsnapLinks,
} from "../../libs/image/space.js";
import { baseValue, SB } from "../../libs/machine/bases.js";
import { addToIndex, type IndexedSpace, indexIfLarge, removeFromIndex } from "./known-names.js";

/** A segment and a symbol that a link, or the supervisor's link entry, asks for. */
export type LinkRequest = Omit<Body<"SearchRequested">, "places">;

export interface Space extends IndexedSpace {
  settings: Readonly<Settings>;
  stack: number;
  /** What the directory service has been asked for. A process has one fault or call at a time. */
  pending: LinkRequest | "create" | "create_temp" | undefined;
  /** The link that the process is suspended on. */
  failedLink: number | undefined;
  /** Only while links are being snapped eagerly. */
  eager?: EagerLinking;
  /** Only in a what-if: its latest question, and how many recorded answers it has had to each, by `questionKey`. */
  recall?: { question: Question; turns: Map<string, number> };
}

export interface EagerLinking {
  occasion: string;
  /** The descriptors whose links are still to be tried. The first is under way. */
  queue: number[];
  /** The last link of the first that has been tried, by its offset in the linkage segment. */
  tried: number;
  /** The names, each with its class, that the first has sought in vain. */
  missing: Set<string>;
  /** The process's own request, which is answered at the end, and the descriptor that it led to. */
  interrupted: { request: LinkRequest; target: number } | undefined;
}

export interface LinkerState {
  partition: number;
  configuration: Configuration;
  spaces: Map<number, Space>;
  /** How many processes have each segment connected, by its id. */
  sharing: Map<string, number>;
}

export function initial(partition: number): LinkerState {
  return { partition, configuration: { ...DEFAULT_CONFIGURATION }, spaces: new Map(), sharing: new Map() };
}

export function evolve(state: LinkerState, event: Event): LinkerState {
  if (event.type === "Configured") state.configuration = event.body.configuration;
  if (event.type === "AddressSpaceCreated") create(state, event.body.image);
  const space = state.spaces.get(event.process);
  if (space?.settings.eager) evolveEagerLinking(space, event);
  if (space?.settings.whatIf) evolveRecall(space, event);
  if (space) evolveSpace(state, space, event);
  return state;
}

function evolveRecall(space: Space, event: Event): void {
  const ask = (question: Question): Map<string, number> => {
    space.recall = { question, turns: space.recall?.turns ?? new Map() };
    return space.recall.turns;
  };
  if (event.type === "SearchRequested")
    ask(searchQuestion(event.body, segmentAt(space, event.body.referrer).directory));
  else if (event.type === "CreateRequested") ask(createQuestion(event.body.name));
  else if (event.type === "LinksUnsnapped") space.settings = withAfresh(space.settings, event.body.afresh);
  else if (event.type === "AnswerRecalled" && event.body.inTurn) {
    const [turns, key] = [ask(event.body.question), questionKey(event.body.question)];
    turns.set(key, (turns.get(key) ?? 0) + 1);
  }
}

function evolveEagerLinking(space: Space, event: Event): void {
  const { eager } = space;
  const request = typeof space.pending === "object" ? space.pending : undefined;
  if (event.type === "EagerLinkingBegan") {
    const { occasion, segments } = event.body;
    const interrupted = request && occasion === "link" ? { request, target: segments[0] } : undefined;
    space.eager = { occasion, queue: [...segments], tried: 0, missing: new Set(), interrupted };
    space.pending = undefined;
  }
  if (!eager) return;
  switch (event.type) {
    case "SearchRequested":
      passLink(space, eager, event.body.link ?? 0);
      break;
    case "SegmentMadeKnown":
      if (isNewProcedure(space, event.body.segment)) enqueue(space, eager, event.body.segment.index);
      break;
    case "LinkSnapped":
      passLink(space, eager, event.body.link.offset);
      break;
    case "LinkLeftUnsnapped":
      passLink(space, eager, event.body.link);
      if (request && event.body.problem.kind === "segment-not-found") eager.missing.add(soughtName(request));
      space.pending = undefined;
      break;
    case "EagerLinkingEnded":
    case "InputRejected":
      space.eager = undefined;
      break;
  }
}

export function soughtName({ name, segmentClass }: Pick<LinkRequest, "name" | "segmentClass">): string {
  return `${name}:${segmentClass}`;
}

/** Whether a segment that is being made known is a procedure, and does not merely gain another name. */
export function isNewProcedure(space: Space, { index, segmentClass }: Segment): boolean {
  return CLASSES[segmentClass].execute && !space.segments[index]?.knownAs.length;
}

/** Ahead of the segments whose names were forgotten, so that a replaced version never decides what a name means. */
function enqueue(space: Space, { queue }: EagerLinking, index: number): void {
  if (space.segments[index] && queue.indexOf(index) > 0) queue.splice(queue.indexOf(index), 1);
  const last = queue.findLastIndex((each, at) => at === 0 || segmentAt(space, each).knownAs.length > 0);
  queue.splice(last + 1, 0, index);
}

function passLink(space: Space, eager: EagerLinking, offset: number): void {
  const done = eager.queue.indexOf(sectionOwner(space, offset)?.index ?? -1);
  if (done > 0) {
    eager.queue.splice(0, done);
    eager.missing.clear();
  }
  eager.tried = offset;
}

function evolveSpace(state: LinkerState, space: Space, event: Event): void {
  switch (event.type) {
    case "LinkSnapped":
      snap(space.links, event.body.link);
      space.pending = space.failedLink = undefined;
      break;
    case "SearchRequested": {
      const { name, segmentClass, symbol, referrer, link } = event.body;
      space.pending = { name, segmentClass, symbol, referrer, link };
      break;
    }
    case "SegmentMadeKnown":
      removeFromIndex(space, event.body.segment.index);
      makeKnown(space, event.body.segment);
      addToIndex(space, event.body.segment.index);
      indexIfLarge(space);
      break;
    case "SegmentConnected":
      countSharer(state, changeSegment(space, event.body.segment.index, { connected: true }), 1);
      break;
    case "KnownNameUsed": {
      const { index, soughtFrom } = segmentAt(space, event.body.segment.index);
      changeSegment(space, index, { soughtFrom: [...soughtFrom, event.body.from] });
      break;
    }
    case "LinkFailed":
      Object.assign(space, { pending: undefined, failedLink: event.body.link });
      break;
    case "CreateRequested":
      space.pending = event.body.name ? "create" : "create_temp";
      break;
    case "CallAnswered":
      space.pending = undefined;
      break;
    case "SegmentReleased":
      countSharer(state, segmentAt(space, event.body.segment.index), -1);
      removeFromIndex(space, event.body.segment.index);
      release(space, event.body);
      break;
    case "LinksUnsnapped":
      for (const index of event.body.forgotten) removeFromIndex(space, index);
      unsnapLinks(space, event.body);
      for (const index of event.body.forgotten) addToIndex(space, index);
      break;
    case "LinkRedirected":
      redirect(space, event.body.redirection);
      break;
    case "StackAdjusted":
      adjust(space, event.body.adjustment);
      break;
    case "AddressSpaceDestroyed":
      for (const segment of knownSegments(space)) countSharer(state, segment, -1);
      state.spaces.delete(event.process);
      break;
  }
}

function create(state: LinkerState, image: ImageMessage): void {
  const space: Space = Object.assign(spaceFrom(image), {
    settings: sharedSettings(image.settings),
    stack: baseValue(image.registers.bases[SB]),
    index: undefined,
    pending: undefined,
    failedLink: undefined,
  });
  indexIfLarge(space);
  for (const segment of image.segments) countSharer(state, segment, 1);
  state.spaces.set(image.process, space);
}

function countSharer({ sharing }: LinkerState, segment: Segment, change: 1 | -1): void {
  if (!segment.connected || segment.index <= LINKAGE || segment.segmentClass === "stack") return;
  const count = (sharing.get(segment.id) ?? 0) + change;
  if (count > 0) sharing.set(segment.id, count);
  else sharing.delete(segment.id);
}
