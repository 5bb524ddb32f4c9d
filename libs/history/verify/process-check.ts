// Checks one process's events in log order: each slice against running it again, each report against the image,
// and each change that the CPU applied against the event of the service that decided it.
import type { Blobs } from "../../events/blobs.js";
import type { Body, Event } from "../../events/event.js";
import { formatEventId, writerOf } from "../../events/writers.js";
import { applyChange, applySlice, type Change } from "../../image/apply.js";
import { wordsBetween } from "../../image/blocks.js";
import { type Image, imageFrom } from "../../image/image.js";
import { onlyTypes, rerunSlice, type Slice } from "../../image/slice.js";
import type { Call } from "../../image/supervisor/handlers.js";
import { OWN_CHANGES } from "../replay/history.js";
import { type Difference, registerDifferences, valueDifference, wordsDifference } from "./differences.js";

/** A difference, and where its expected value comes from. */
export type Finding = Difference & { against: string };

const RERUN = "running it again";

export class ProcessCheck {
  image: Image | undefined;
  instructions = 0;
  private ended = false;
  private lastSlice: Slice | undefined;
  /** The last slice stopped for a supervisor call, which is the next thing to be logged. */
  private callExpected = false;
  private lastCall: Call | undefined;
  /** The calls that the next slice is said to have gone on after. */
  private readonly innerCalls: Call[] = [];
  /** By event id, what another service is yet to copy: to apply it, to type it, or to write it back. */
  private readonly announced = new Map<number, unknown>();

  constructor(private readonly blobs: Blobs) {}

  check(event: Event): Finding | undefined {
    this.ended ||= event.type === "ProcessEnded";
    const announcement = this.announcementIn(event);
    if (announcement !== undefined) this.announced.set(event.id, announcement);
    switch (event.type) {
      case "ProcessLoaded":
        this.image = imageFrom(event.body.image);
        return this.copied(event, "image", event.body.image);
      case "SliceRun":
        return this.checkSlice(event.body);
      case "ChangeApplied":
        return this.checkChange(event);
      case "SupervisorCalled":
        return this.checkCall(event.body);
      case "Typed":
        return this.copied(event, "text", event.body.text);
      case "PageWrittenBack":
        return writerOf(event.id).service === "pager" ? this.copied(event, "words", event.body.words) : undefined;
      default:
        return against(RERUN, this.checkReport(event));
    }
  }

  /** Whether nothing that may follow has anything to be compared with. */
  get isDone(): boolean {
    return this.ended && this.announced.size === 0;
  }

  private get loaded(): Image {
    if (!this.image) throw new Error("no ProcessLoaded comes before it");
    return this.image;
  }

  private announcementIn({ type, body }: Event): unknown {
    switch (type) {
      case "AddressSpaceCreated":
        return body.image;
      case "SegmentMadeKnown":
        return body.segment;
      case "LinkSnapped":
        return body.link;
      case "SegmentConnected":
        return body.segment.index;
      case "LinkRedirected":
        return body.redirection;
      case "StackAdjusted":
        return body.adjustment;
      case "LinksUnsnapped":
      case "SegmentReleased":
      case "PageGranted":
        return body;
      case "PageReturned":
        return body.write ? body.words : undefined;
      case "SupervisorCalled":
        return (!body.refused && body.typed) || undefined;
      case "CallAnswered": {
        const stores = body.results.map(({ words }, at) => ({ ...this.lastCall?.outputs[at], values: words }));
        return { stores, transfer: body.problem && this.lastCall?.errorReturn };
      }
      default:
        return undefined;
    }
  }

  private copied(event: Event, what: string, actual: unknown): Finding | undefined {
    const expected = this.announced.get(event.cause);
    this.announced.delete(event.cause);
    const cause = `event ${formatEventId(event.cause)}`;
    if (expected !== undefined) return against(cause, valueDifference(what, expected, actual));
    return {
      what: "its cause",
      expected: `an event that decided this ${what}`,
      actual: `none; it names ${cause}`,
      against: "the log",
    };
  }

  private checkSlice(logged: Body<"SliceRun">): Finding | undefined {
    const image = this.loaded;
    if (this.callExpected)
      return { what: "the event", expected: "SupervisorCalled", actual: "SliceRun", against: RERUN };
    const counts = valueDifference("the count at its end", image.instructions + logged.count, logged.instructions);
    if (counts) return against("the events before it", counts);

    const slice = rerunSlice(image, this.blobs, logged);
    const { body } = slice;
    // Replay has no paging, so it cannot tell a page fault from the end of a turn.
    const endOf = (end: string): string => (end === "memory" ? "quantum" : end);
    const difference =
      valueDifference("instructions run", body.count, logged.count) ??
      registerDifferences(body.registers, logged.registers)[0] ??
      valueDifference("registers.journal", body.registers.journal, logged.registers.journal) ??
      wordsDifference(image, this.blobs, body.words, logged.words) ??
      valueDifference("lengths", body.lengths, logged.lengths) ??
      valueDifference("calls inside it", slice.innerCalls.map(comparable), this.innerCalls.splice(0).map(comparable)) ??
      valueDifference("why it ended", endOf(body.end), endOf(logged.end));
    applySlice(image, body);
    this.instructions += body.count;
    this.lastSlice = slice;
    this.callExpected = slice.call !== undefined;
    return against(RERUN, difference);
  }

  private checkChange(event: Event<"ChangeApplied">): Finding | undefined {
    const image = this.loaded;
    const { change, instructions } = event.body;
    if (!change) throw new Error("it holds no change");
    const finding =
      against("the events before it", valueDifference("its count", image.instructions, instructions)) ??
      (OWN_CHANGES.has(change.$case)
        ? against(RERUN, this.checkOwnChange(change))
        : this.copied(event, change.$case, change.value));
    if (!finding) applyChange(image, change);
    return finding;
  }

  private checkOwnChange({ $case, value }: Change): Difference | undefined {
    if ($case === "rewound") return valueDifference("register ic", this.loaded.registers.ic - 1, value);
    return $case === "resized" ? valueDifference("length", this.lastCall?.numbers[0], value.length) : undefined;
  }

  private checkCall(logged: Call): Finding | undefined {
    if (!this.callExpected && onlyTypes(logged) && logged.site.instructions > this.loaded.instructions) {
      this.innerCalls.push(logged);
      return undefined;
    }
    const call = this.callExpected ? this.lastSlice?.call : undefined;
    this.callExpected = false;
    this.lastCall = logged;
    const inherited = wordsDifference(this.loaded, this.blobs, [], logged.inheritance?.blocks ?? []);
    return against(RERUN, valueDifference("call", call && comparable(call), comparable(logged)) ?? inherited);
  }

  /** What the CPU told the other services about the process. */
  private checkReport({ type, body }: Event): Difference | undefined {
    if (type === "LinkageFault") {
      const stop = this.lastSlice?.stop;
      return valueDifference("link", stop?.reason === "fault" ? stop.word?.offset : undefined, body.link);
    }
    if (type === "PageReturned" && body.write) {
      const { blocks, pageWords } = this.loaded;
      const words = wordsBetween(blocks, body.segment.index, body.page * pageWords, (body.page + 1) * pageWords);
      return wordsDifference(this.loaded, this.blobs, words, body.words, () => 0);
    }
    if (type === "ProcessHalted" || type === "ProcessUnloaded" || (type === "ProcessEnded" && this.image)) {
      const exited = type !== "ProcessHalted" && this.lastCall?.entry === "exit" && !this.lastCall.refused;
      return (
        valueDifference("instructions", this.loaded.instructions, body.counts.instructions) ??
        valueDifference("calls that lie in no slice", 0, this.innerCalls.length) ??
        valueDifference("shared pages still held", this.loaded.holdings.size, 0) ??
        (exited ? valueDifference("exit code", this.lastCall?.numbers[0], body.exitCode) : undefined)
      );
    }
    return undefined;
  }
}

/** The wording of a refusal may change between releases, and the CPU adds a daughter's name to a fork's texts. */
function comparable({ entry, typed, numbers, texts, outputs, place, placeOffset, ...rest }: Call): object {
  return {
    entry,
    instructions: rest.site.instructions,
    typed,
    numbers,
    texts: entry === "fork" ? [] : texts,
    outputs,
    place,
    placeOffset,
    errorReturn: rest.errorReturn,
    start: rest.start,
    arguments: rest.arguments,
    refused: rest.refused !== undefined,
  };
}

function against(source: string, difference: Difference | undefined): Finding | undefined {
  return difference && { ...difference, against: source };
}
