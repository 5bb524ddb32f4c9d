// Where the debugger stands in a history, and how it says so.

import { formatEventId } from "../../events/writers.js";
import { EventDescriber, type EventDescription, traceLine } from "../../history/describe/describer.js";
import { Scope } from "../../history/names/scope.js";
import type { History } from "../../history/replay/history.js";
import { comparePoints, type Point } from "../../history/replay/point.js";
import type { Halt, Write } from "../../history/replay/search.js";
import { type EventSource, historyOpener } from "../../history/source.js";
import { addressName, wordText } from "../../history/view/places.js";
import { type InstructionView, instructionView } from "../../history/view/view.js";
import { outputLines } from "../../history/view/view-text.js";
import { SUPERVISOR } from "../../image/segments.js";
import { activations, describeActivation } from "../../image/stack/traceback.js";
import { frameText } from "../../image/stack/traceback-text.js";
import type { SourceFile } from "../../object/object.js";
import { messageOf } from "../../util/errors.js";
import { printable } from "../../util/text.js";
import { StopPoints } from "./stop-points.js";
import { valueLines } from "./values.js";

export class Session {
  readonly stops = new StopPoints();
  /** What `display` shows at every stop, by number. */
  readonly displays = new Map<number, { text: string; format: string }>();
  readonly checkpoints: Point[] = [];
  /** Other processes' histories, for `why`. */
  readonly open: ReturnType<typeof historyOpener>;
  /** The selected frame; 0 is the innermost. */
  depth = 0;
  /** Whether the last move ended at a breakpoint. */
  hasHit = false;
  /** Where a bare `list` goes on. */
  listed: { file: SourceFile; line: number } | undefined;
  /** The warnings of the command in hand. */
  readonly warned = new Set<string>();
  private shownFrame = "";
  private readonly describer: EventDescriber;
  private readonly descriptions: EventDescription[] = [];

  constructor(
    readonly history: History,
    readonly source: EventSource,
    public point: Point,
    private readonly write: (text: string) => void,
    private readonly writeWarning: (text: string) => void = () => {},
  ) {
    this.describer = new EventDescriber(history.blobs);
    this.open = historyOpener(source, history);
  }

  get scope(): Scope {
    return new Scope(this.history, this.point, this.depth, { warn: this.warn });
  }

  /** A condition may have the same to say at every stop, so each warning is given once a command. */
  readonly warn = (message: string): void => {
    if (!this.warned.has(message)) this.writeWarning(message);
    this.warned.add(message);
  };

  /** The selected frame's instruction: for a caller, its transfer. */
  get instruction(): InstructionView {
    const { history, depth } = this;
    const image = history.imageAt(this.point);
    const frame = depth > 0 ? activations(image, history.blobs)[depth] : undefined;
    const address = { segment: frame?.index ?? image.registers.pbr, offset: frame?.offset ?? image.registers.ic };
    return instructionView(image, history.blobs, address);
  }

  print(lines: readonly string[]): void {
    if (lines.length > 0) this.write(`${lines.map(printable).join("\n")}\n`);
  }

  /** The line of the trace for one of the history's events, by its index among them. */
  eventLine(index: number): string {
    const { descriptions, history } = this;
    while (descriptions.length <= index)
      descriptions.push(this.describer.describeSync(history.events[descriptions.length]));
    const event = history.events[index];
    return `${formatEventId(event.id).padEnd(12)} ${traceLine(event, descriptions[index])}`;
  }

  /** Moves there, and shows what the process typed on the way, why it stopped, and where it is. */
  moveTo(halt: Halt, showsOutput = true): void {
    const { history } = this;
    const typed = showsOutput ? history.outputAt(halt.point).slice(history.outputAt(this.point).length) : "";
    this.point = halt.point;
    this.depth = 0;
    this.hasHit = halt.reason === "hit";
    const reasons = this.reasonsFor(halt);
    this.print([...outputLines(typed).map((line) => `| ${line}`), ...reasons]);
    this.showLocation(reasons.length > 0);
    for (const number of this.displays.keys()) this.showDisplay(number);
  }

  /** As gdb does, it names the frame only when that has changed, or when it is asked to. */
  showLocation(namesFrame: boolean): void {
    const { history, point, depth } = this;
    const image = history.imageAt(point);
    const { place, text, source } = this.instruction;
    const activation = activations(image, history.blobs)[depth];
    const inSupervisor = depth === 0 && (image.registers.pbr === SUPERVISOR || !activation);
    const frame = inSupervisor ? undefined : describeActivation(image, history.blobs, activation);
    const identity = `${frame?.index} ${frame?.procedure} ${frame?.frame}`;
    const heading = frame ? `#${depth} ${frameText(frame)}` : "In the supervisor";
    this.print([
      ...(namesFrame || identity !== this.shownFrame ? [heading] : []),
      ...(source && frame ? [`${String(source.line).padEnd(6)} ${source.text}`] : []),
      `=> ${place}  ${text}  (at ${point.instructions})`,
    ]);
    this.shownFrame = identity;
    this.listed = undefined;
  }

  showDisplay(number: number): void {
    const { text = "", format = "" } = this.displays.get(number) ?? {};
    try {
      this.print(valueLines(this.scope, text, format).map((line) => `${number}: ${line}`));
    } catch (error) {
      this.print([`${number}: ${text}: ${messageOf(error)}`]);
    }
  }

  private reasonsFor(halt: Halt): string[] {
    const { history } = this;
    const hits = this.stops
      .hitBy(halt)
      .flatMap(({ stop, writes, marks }) => [
        `${stop.temporary ? "Temporary breakpoint" : stop.title} ${stop.number}: ${stop.what}`,
        ...writes.flatMap((write) => this.writeLines(write, stop.watches.length > 1)),
        ...marks.map(({ event }) => `  ${this.eventLine(history.events.indexOf(event))}`),
      ]);
    if (halt.reason === "interrupted") return ["Interrupted."];
    if (halt.reason === "start") return ["This is the start of the history."];
    const atEnd = halt.reason === "end" || (hits.length === 0 && comparePoints(halt.point, history.end) === 0);
    return atEnd ? [...hits, `This is the end of the history: ${this.endState()}.`] : hits;
  }

  private writeLines({ location, before, after, event, midway }: Write, namesWord: boolean): string[] {
    const { history, point } = this;
    const word = namesWord ? [`  ${addressName(history.imageAt(point), history.blobs, location)}`] : [];
    const values = [`  Old value = ${wordText(before)}`, `  New value = ${wordText(after)}`];
    if (event) return [...word, ...values, `  Written by ${this.eventLine(history.events.indexOf(event))}`];
    const image = history.imageAt(history.pointAt(point.instructions - (midway ? 0 : 1)));
    const { pbr: segment, ic: offset } = image.registers;
    const { place, text, source } = instructionView(image, history.blobs, { segment, offset });
    return [...word, ...values, `  Written by ${place}  ${text}${source ? `, at ${source.file}:${source.line}` : ""}`];
  }

  private endState(): string {
    const { process, state, events } = this.history;
    const last = events.findLast(({ type }) => type === "ProcessEnded" || type === "ProcessSuspended");
    if (state === "running") return `process ${process} has got no further`;
    if (last?.type === "ProcessSuspended") {
      return `process ${process} is suspended (${last.body.problem?.message ?? last.body.reason})`;
    }
    const code = last?.type === "ProcessEnded" ? last.body.exitCode : 0;
    return `process ${process} ${state === "killed" ? "was killed" : `exited with code ${code}`}`;
  }
}
