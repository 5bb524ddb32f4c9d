// What a what-if's original, and her descendants, asked of the directories and were told.
import { blobsNamedBy } from "../../events/blobs.js";
import type { Event, EventType, Header } from "../../events/event.js";
import type { Question, Version } from "../../events/messages.js";
import type { History } from "../../history/replay/history.js";
import type { EventSource } from "../../history/source.js";
import { objectOf } from "../../image/objects.js";
import {
  createQuestion,
  type RecordedAnswer,
  type RecordedProcess,
  type Recording,
  recordingOf,
  searchQuestion,
} from "../../image/recording.js";
import { withoutCopyPrefix } from "../../image/settings.js";

export interface Family {
  /** With the history's own ids, less any what-if's prefix, and its own directories. */
  recording: Recording;
  /** Every segment that it knew or found, but those that it created after the point, by such an id. */
  versions: Map<string, Version>;
  /** The first daughter forked after the point, if the source does not have her events. */
  missingDaughter: number | undefined;
  /** The source lacks the events of some daughter, forked at any time. */
  isPartial: boolean;
}

const TYPES = new Set<EventType>([
  "ProcessCreated",
  "AddressSpaceCreated",
  "SegmentMadeKnown",
  "SegmentReleased",
  "SearchRequested",
  "CreateRequested",
  "SegmentFound",
  "SearchFailed",
  "SegmentCreated",
  "CreateRefused",
  "AnswerRecalled",
]);

/** Adds the blobs that the descendants used to the history's. @param past how many of its events are behind the point. */
export async function readFamily(source: EventSource, history: History, past: number): Promise<Family> {
  const reader = new FamilyReader(history, past);
  const forks = (events: Event[]): number[] =>
    events.flatMap(({ type, body }) =>
      type === "CallAnswered" && body.entry === "fork" ? (body.results[0]?.words ?? []) : [],
    );
  const wanted = ({ type, process }: Header): boolean => TYPES.has(type) && process >= history.process;
  const batches = forks(history.events).length > 0 ? source.read({ wanted }) : [history];
  for await (const { events } of batches) {
    for (const event of events) {
      if (!reader.take(event)) continue;
      for (const hash of blobsNamedBy(event)) {
        if (!history.blobs.has(hash)) history.blobs.set(hash, await source.getBlob(hash));
      }
    }
  }
  const missingDaughter = forks(history.events.slice(past)).find((daughter) => !reader.members.has(daughter));
  const isPartial = forks(history.events).some((daughter) => !reader.members.has(daughter));
  return { ...reader.result(), missingDaughter, isPartial };
}

interface Member {
  /** If it is the original, or was forked after the point: its record, and its place among those, from 1. */
  recorded: RecordedProcess | undefined;
  place: number;
  /** By descriptor index. */
  directories: string[];
  asked: Question | undefined;
  /** The directory service's last answer, which a what-if's linker may yet replace. */
  told: { event: number; answer: RecordedAnswer } | undefined;
}

class FamilyReader {
  readonly members = new Map<number, Member>();
  private readonly processes: RecordedProcess[] = [];
  private readonly pastEvents: Set<number>;
  private readonly earlier: RecordedAnswer[] = [];
  private readonly later: RecordedAnswer[] = [];
  /** The answers of daughters that were forked before the point. */
  private readonly elsewhere: RecordedAnswer[] = [];
  private readonly namesCreated = new Set<string>();
  /** The segments that the original started with. */
  private readonly inherited: Version[] = [];

  constructor(
    private readonly history: History,
    past: number,
  ) {
    this.pastEvents = new Set(history.events.slice(0, past).map(({ id }) => id));
    this.join(history.process, { parent: 0, name: "", forkedAt: 0, answers: [] });
  }

  /** Whether it is the family's. */
  take(event: Event): boolean {
    if (event.type === "ProcessCreated") this.noteFork(event);
    const member = this.members.get(event.process);
    if (member) this.follow(member, event);
    return member !== undefined;
  }

  result(): Pick<Family, "recording" | "versions"> {
    const { blobs, start } = this.history;
    const { workingDirectory, whatIf } = this.history.imageAt(start).settings;
    // A what-if of a what-if may go on further than that did.
    const older = whatIf && recordingOf(blobs, whatIf.recording);
    const created = this.later.flatMap(({ question, version }) => (question.kind !== "search" && version) || []);
    const createdIds = new Set(created.map(({ id }) => id));
    const existed = (version: Version | undefined): version is Version => !!version && !createdIds.has(version.id);

    const answers = [...this.earlier.toReversed(), ...this.later, ...(older?.found ?? [])];
    const first = this.inherited.map((each) => ({ ...each, length: objectOf(blobs, each)?.words.length ?? 0 }));
    const others = this.elsewhere.map(({ version }) => version);
    const all = [...answers.map(({ version }) => version), ...others, ...first, ...(older?.versions ?? [])];
    const versions = all.filter(existed);
    const byId = new Map(versions.toReversed().map((version) => [version.id, version]));
    const placed = versions.filter(({ directory }) => directory !== "");
    const taken = placed.flatMap(({ directory, name }) => (directory === workingDirectory ? [name] : []));
    return {
      versions: byId,
      recording: {
        processes: this.processes,
        found: answers.filter(({ question, version }) => question.kind === "search" && existed(version)),
        versions: placed,
        created: [...created, ...(older?.created ?? []).filter(({ id }) => !byId.has(id))],
        taken: [...new Set([...taken, ...(older?.taken ?? [])])],
        patched: older?.patched ?? [],
      },
    };
  }

  private noteFork({ process, cause, body }: Event<"ProcessCreated">): void {
    const parent = this.members.get(body.parent);
    if (!parent) return;
    const isLater = parent.recorded && !this.pastEvents.has(cause);
    const forkedAt = body.image?.instructions ?? 0;
    this.join(process, isLater ? { parent: parent.place, name: body.name, forkedAt, answers: [] } : undefined);
  }

  private join(process: number, recorded: RecordedProcess | undefined): void {
    const place = recorded ? this.processes.push(recorded) : 0;
    this.members.set(process, { recorded, place, directories: [], asked: undefined, told: undefined });
  }

  private follow(member: Member, event: Event): void {
    const { type, body } = event;
    if (type === "AddressSpaceCreated") {
      for (const segment of body.image.segments) {
        member.directories[segment.index] = segment.directory;
        const isFirst = event.process === this.history.process && (segment.blob || segment.shared);
        if (isFirst) this.inherited.push({ ...segment, id: withoutCopyPrefix(segment.id), temporaryFor: 0 });
      }
    } else if (type === "SegmentMadeKnown") member.directories[body.segment.index] ??= body.segment.directory;
    else if (type === "SegmentReleased") delete member.directories[body.segment.index];
    else if (type === "SearchRequested") member.asked = searchQuestion(body, member.directories[body.referrer]);
    else if (type === "CreateRequested") member.asked = createQuestion(body.name);
    else if (type === "SegmentFound" || type === "SegmentCreated") this.note(member, event, body.version, undefined);
    else if (type === "SearchFailed" || type === "CreateRefused") this.note(member, event, undefined, body.problem);
    else if (type === "AnswerRecalled") {
      const { question, version, problem } = body;
      member.asked = question;
      if (member.told?.event === event.cause) Object.assign(member.told.answer, { version, problem });
      else this.note(member, event, version, problem);
    }
  }

  private note(member: Member, { id }: Event, version?: Version, problem?: RecordedAnswer["problem"]): void {
    const { asked: question, recorded } = member;
    if (!question) return;
    const afterCreation = this.namesCreated.has(question.name) && ["", "data"].includes(question.segmentClass);
    const answer = { question, version, problem, afterCreation };
    member.told = { event: id, answer };
    if (!recorded) this.elsewhere.push(answer);
    else if (this.pastEvents.has(id)) this.earlier.push(answer);
    else {
      this.later.push(answer);
      recorded.answers.push(answer);
      if (question.kind === "create" && version) this.namesCreated.add(question.name);
    }
  }
}
