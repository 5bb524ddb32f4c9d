// Follows a process from one transfer of control to the next, and decides which of them are calls and returns.
import type { Blobs } from "../../events/blobs.js";
import { type Image, peek, stackIndex } from "../../image/image.js";
import { frameWordsOf } from "../../image/memory/hidden.js";
import { objectOf } from "../../image/objects.js";
import { CLASSES, SUPERVISOR } from "../../image/segments.js";
import { segmentAt } from "../../image/space.js";
import { supervisorLabel } from "../../image/stack/return-points.js";
import { activations } from "../../image/stack/traceback.js";
import { baseValue, SP } from "../../machine/bases.js";
import { TRANSFER_NUMBERS, type TransferLog } from "../../machine/contract.js";
import { upper } from "../../machine/words.js";
import { FRAME } from "../../object/frames.js";
import type { SegmentObject } from "../../object/object.js";
import { ROLE } from "../names/conventions.js";
import { CallStack, Procedure } from "./call-stack.js";
import { Code, EXIT, isTailCall } from "./code.js";

/** A segment's code, and by their offsets the procedures in it that have been called. */
interface Callable {
  code: Code;
  procedures: (Procedure | undefined)[];
}

export class Profiler {
  readonly stack = new CallStack();
  /** By segment id, so that a segment is the same under each descriptor that it has. */
  readonly codes = new Map<string, Callable>();
  /** The same by descriptor index, until the next change from outside. */
  private byIndex: (Callable | undefined)[] = [];
  private readonly finish: number;
  private readonly computed: number;
  /** As it was after the last transfer. */
  private sp: number;

  /** @param image at the start of the history. It is read again as its owner moves it on. */
  constructor(
    private readonly image: Image,
    private readonly blobs: Blobs,
  ) {
    const { pbr, ic, bases } = image.registers;
    this.finish = supervisorLabel(image, blobs, "finish").offset;
    this.computed = supervisorLabel(image, blobs, "computed").offset;
    this.sp = baseValue(bases[SP]);
    if (image.instructions > 0) this.enterCallsInProgress();
    if (this.stack.depth === 0) this.call(pbr, pbr, ic, this.sp);
  }

  descriptorsChanged(): void {
    this.byIndex = [];
  }

  /** Counts a run of so many instructions, which began at this word. */
  follow(segment: number, offset: number, instructions: number, { records, length }: TransferLog): void {
    let done = 0;
    for (let at = 0; at < length; at += TRANSFER_NUMBERS) {
      const from = records[at + 2];
      const { code } = this.at(segment);
      this.runStraight(code, segment, offset, records[at] - done, from);
      done = records[at];
      offset = records[at + 4];
      this.transfer(code, segment, from, records[at + 3], offset, records[at + 5]);
      segment = records[at + 3];
    }
    const rest = instructions - done;
    if (rest > 0) this.runStraight(this.at(segment).code, segment, offset, rest, offset + rest);
  }

  /** Words that ran one after another. None before `end` transferred, unless to the very next word. */
  private runStraight(code: Code, segment: number, first: number, count: number, end: number): void {
    const { runs, nextExit } = code;
    const after = first + count;
    // An impure procedure may have run words that it added to itself.
    runs[Math.min(first, runs.length - 1)]++;
    runs[Math.min(after, runs.length - 1)]--;
    while (first < nextExit.length && nextExit[first] < end) {
      const exit = nextExit[first];
      this.stack.ran(exit + 1 - first);
      first = exit + 1;
      const { procedure, frame, callerSp } = this.stack.top;
      const sp = procedure.hasSave && code.exits[exit] !== EXIT.return ? frame : callerSp;
      this.transfer(code, segment, exit, segment, first, sp);
    }
    this.stack.ran(after - first);
  }

  private transfer(code: Code, from: number, fromOffset: number, to: number, offset: number, sp: number): void {
    const { stack } = this;
    const exit = code.exits[fromOffset];
    const hasMoved = sp !== this.sp;
    this.sp = sp;
    if (exit === EXIT.call) {
      this.call(from, to, offset, sp);
    } else if (exit === EXIT.indirect && hasMoved && sp > stack.top.frame) {
      // Only a computed argument puts a frame of the supervisor's above the running procedure's.
      this.call(SUPERVISOR, to, offset, sp);
    } else if (to === SUPERVISOR && offset === this.finish) {
      if (from === SUPERVISOR && fromOffset === offset) return;
      while (stack.depth > 1) stack.leave();
      this.call(SUPERVISOR, to, offset, sp);
    } else if (exit === EXIT.return || from === SUPERVISOR) {
      this.unwind(sp, true);
      if (to === SUPERVISOR && offset === this.computed) this.call(SUPERVISOR, to, offset, sp);
    } else if (sp <= stack.top.callerSp || from !== to || code.roles[offset] === ROLE.saveStart) {
      this.jump(code, from, fromOffset, to, offset, sp);
    }
  }

  /** @param caller the segment whose T comes before the new frame. */
  private call(caller: number, segment: number, offset: number, sp: number): void {
    const { stack } = this;
    if (!this.hasCode(segment)) return;
    const procedure = this.procedureAt(segment, offset);
    if (procedure.depth > 0 && stack.top.callerSp === sp) stack.leaveAbandoned(procedure, sp);
    stack.enter(procedure, sp, sp + this.at(caller).code.frameWords);
  }

  /** Leaves the calls whose frames sp has gone below, and with `returns` the one that it has come back to. */
  private unwind(sp: number, returns: boolean): void {
    const { stack } = this;
    const isComputed =
      stack.top.procedure.offset === this.computed && stack.top.procedure.code.segment.index === SUPERVISOR;
    while (stack.depth > 1 && stack.top.callerSp > sp) stack.leave();
    if (stack.depth > 1 && stack.top.callerSp === sp && !isComputed && (returns || stack.top.procedure.hasSave))
      stack.leave();
  }

  /** A plain transfer that may leave the procedure: to a label of its caller's, or to another that takes its place. */
  private jump(code: Code, from: number, fromOffset: number, to: number, offset: number, sp: number): void {
    const { stack } = this;
    if (!this.hasCode(to)) return;
    const target = this.at(to).code;
    const isTail = from !== to && target.isEntry(offset) && isTailCall(code.object.words[fromOffset] ?? 0);
    if (target.roles[offset] === ROLE.saveStart || isTail) {
      const { callerSp, frame } = stack.top;
      const replaces = sp === callerSp;
      if (replaces) stack.leave();
      else this.unwind(sp, false);
      const procedure = this.procedureAt(to, offset);
      if (procedure.depth > 0) stack.leaveAbandoned(procedure, sp);
      stack.enter(procedure, sp, replaces ? frame : sp + code.frameWords);
    } else if (sp <= stack.top.callerSp) {
      const caller = stack.caller?.procedure;
      const isToCaller =
        code.exits[fromOffset] === EXIT.indirect && caller?.code === target && target.startOf(offset) === caller.offset;
      this.unwind(sp, isToCaller);
    }
  }

  /** A what-if begins in the midst of calls that its original made. */
  private enterCallsInProgress(): void {
    const { image, blobs, stack } = this;
    const { pbr, ic } = image.registers;
    let callerSp = -1;
    for (const { index, offset, frame } of activations(image, blobs).toReversed()) {
      // A computed argument's procedure is called from a frame of the supervisor's.
      const between = frame - this.at(SUPERVISOR).code.frameWords;
      const [segment, label] = [0, 1].map((at) =>
        upper(peek(image, blobs, stackIndex(image), between + FRAME.returnPoint + at) ?? 0),
      );
      if (between > callerSp && segment === SUPERVISOR && label === this.computed) callerSp = between;
      if (this.hasCode(index))
        stack.enter(this.procedureAt(index, this.at(index).code.startOf(offset)), callerSp, frame, 0);
      callerSp = frame;
    }
    if (pbr !== SUPERVISOR) return;
    const { code } = this.at(pbr);
    const entry = this.procedureAt(pbr, ic === this.finish || ic === this.computed ? ic : code.startOf(ic));
    stack.enter(entry, this.sp, this.sp, 0);
  }

  /** A program may transfer to a descriptor that holds no procedure, as the last thing that it does. */
  private hasCode(index: number): boolean {
    return this.byIndex[index] !== undefined || CLASSES[this.image.segments[index]?.segmentClass ?? ""]?.execute;
  }

  private procedureAt(index: number, offset: number): Procedure {
    const { code, procedures } = this.at(index);
    procedures[offset] ??= new Procedure(code, offset, code.roles[offset] === ROLE.saveStart, code.describe(offset));
    return procedures[offset];
  }

  private at(index: number): Callable {
    let found = this.byIndex[index];
    if (found) return found;
    const segment = segmentAt(this.image, index);
    found = this.codes.get(segment.id) ?? {
      code: new Code(segment, objectOf(this.blobs, segment) as SegmentObject),
      procedures: [],
    };
    found.code.frameWords = frameWordsOf(this.image, this.blobs, segment);
    this.codes.set(segment.id, found);
    this.byIndex[index] = found;
    return found;
  }
}
