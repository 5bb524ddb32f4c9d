// Where two histories first part. They are run side by side from the first count that both have.

import type { Words } from "../../events/messages.js";
import { offsetOfKey, segmentOfKey } from "../../image/blocks.js";
import { holds, peek } from "../../image/image.js";
import { SEGMENT_WORDS } from "../../limits.js";
import { BLOCK_WORDS } from "../../machine/contract.js";
import { octal } from "../../machine/words.js";
import { firstIndex } from "../../util/binary-search.js";
import { UserError } from "../../util/errors.js";
import { Cursor } from "../replay/cursor.js";
import type { History } from "../replay/history.js";
import { Yielder } from "../replay/yielder.js";
import { addressName } from "../view/places.js";
import { type InstructionView, instructionView } from "../view/view.js";
import { type Difference, registerDifferences } from "./differences.js";

/** Something that differs, with its value in the first history and in the second. */
export interface Contrast {
  what: string;
  values: [string, string];
}

export interface Divergence {
  /** The first count that both histories have. */
  from: number;
  /** Private words that differ already at that count, such as one that a what-if changed. */
  atStart: Contrast[];
  /** Absent if they run alike to their ends. */
  parting?: {
    /** The count of the first instruction after which they differ. */
    instructions: number;
    /** That instruction in each, if it has one. */
    ran: [InstructionView | undefined, InstructionView | undefined];
    contrasts: Contrast[];
  };
  /** The first line of output that differs, from 1. */
  output?: { line: number; texts: [string, string] };
}

/**
 * The first instructions are compared one by one, and so are those after each change from outside, which is where
 * something new can come in. The rest are compared in strides, and a stride that differs is gone through again:
 * so a difference that leaves no trace by its stride's end is passed over.
 */
const EXACT_INSTRUCTIONS = 50_000;
const EXACT_AFTER_CHANGE = 64;
const STRIDE_INSTRUCTIONS = 2 ** 14;
const SHOWN_CONTRASTS = 8;

export async function diffHistories(one: History, other: History, signal?: AbortSignal): Promise<Divergence> {
  const from = Math.max(one.start.instructions, other.start.instructions);
  const last = Math.min(one.end.instructions, other.end.instructions);
  if (from > last)
    throw new UserError(`processes ${one.process} and ${other.process} have no instruction count in common`);
  const yielder = new Yielder(signal);
  const changes = [one, other]
    .flatMap(({ timeline }) =>
      timeline.steps.flatMap(({ type, body }) => (type === "SliceRun" ? [] : body.instructions)),
    )
    .sort((a, b) => a - b);
  let pair = new Pair([one, other], from);
  const atStart = pair.wordContrasts(pair.privateBlocks());
  const { ignored } = pair;
  let contrasts = pair.registerContrasts();
  let count = from;
  for (let exactUntil = from + EXACT_INSTRUCTIONS; contrasts.length === 0 && count < last; ) {
    if (yielder.due) await yielder.yield();
    signal?.throwIfAborted();
    const change = changes[firstIndex(changes, (each) => each + EXACT_AFTER_CHANGE > count)] ?? last;
    const next =
      count < exactUntil || change <= count ? count + 1 : Math.min(last, change, count + STRIDE_INSTRUCTIONS);
    const written = pair.advance(next);
    contrasts = [...pair.registerContrasts(), ...pair.wordContrasts(written, false)];
    if (contrasts.length > 0 && next > count + 1)
      [pair, exactUntil, contrasts] = [new Pair([one, other], count, ignored), next, []];
    else count = next;
  }
  if (contrasts.length === 0 && one.end.instructions !== other.end.instructions) {
    const endState = (history: History) =>
      history.end.instructions > last ? "goes on" : `has ended here (${history.state})`;
    contrasts = [{ what: "the process", values: [endState(one), endState(other)] }];
    count++;
  }
  const ran = [one, other].map((history) => instructionNumbered(history, count)) as [InstructionView, InstructionView];
  const parting =
    contrasts.length > 0 ? { instructions: count, ran, contrasts: contrasts.slice(0, SHOWN_CONTRASTS) } : undefined;
  return { from, atStart: atStart.slice(0, SHOWN_CONTRASTS), parting, output: outputContrast(one, other) };
}

export function areAlike({ atStart, parting, output }: Divergence): boolean {
  return atStart.length === 0 && !parting && !output;
}

class Pair {
  private readonly cursors: Cursor[];

  /** @param ignored the words that differed from the start, with their two values then. */
  constructor(
    private readonly histories: [History, History],
    count: number,
    readonly ignored = new Map<number, string>(),
  ) {
    this.cursors = histories.map((history) => new Cursor(history.timeline, history.pointAt(count)));
  }

  /** Gives the words that either wrote on the way. */
  advance(count: number): Span[] {
    const written: Span[] = [];
    for (const [side, cursor] of this.cursors.entries()) {
      const limit = this.histories[side].pointAt(count);
      while (cursor.isBefore(limit)) for (const run of cursor.move(limit).ran?.words ?? []) written.push(spanOf(run));
    }
    return written;
  }

  privateBlocks(): Span[] {
    const keys = new Set(this.cursors.flatMap(({ image }) => [...image.blocks.keys()]));
    return [...keys].map((key) => ({ segment: segmentOfKey(key), offset: offsetOfKey(key), length: BLOCK_WORDS }));
  }

  registerContrasts(): Contrast[] {
    const contrast = ({ what, expected, actual }: Difference): Contrast => ({ what, values: [expected, actual] });
    return registerDifferences(this.cursors[0].image.registers, this.cursors[1].image.registers).map(contrast);
  }

  wordContrasts(spans: Span[], ignore = true): Contrast[] {
    const found = new Map<number, Contrast>();
    const [{ image }] = this.cursors;
    for (const { segment, offset: first, length } of spans) {
      for (let offset = first; offset < first + length; offset++) {
        const [one, other] = [this.word(0, segment, offset), this.word(1, segment, offset)];
        if (one === other || one === undefined || other === undefined) continue;
        const key = segment * SEGMENT_WORDS + offset;
        const values: [string, string] = [octal(one), octal(other)];
        if (ignore) this.ignored.set(key, values.join());
        else if (this.ignored.get(key) === values.join()) continue;
        if (found.size >= SHOWN_CONTRASTS) continue;
        found.set(key, { what: `word ${addressName(image, this.histories[0].blobs, { segment, offset })}`, values });
      }
    }
    return [...found.values()];
  }

  /** Undefined for a shared word that the process cannot see. */
  private word(side: number, segment: number, offset: number): number | undefined {
    const { image } = this.cursors[side];
    if (image.segments[segment]?.shared && !holds(image, segment, offset)) return undefined;
    return peek(image, this.histories[side].blobs, segment, offset) ?? 0;
  }
}

interface Span {
  segment: number;
  offset: number;
  length: number;
}

function spanOf({ segment, offset, values }: Words): Span {
  return { segment, offset, length: values.length };
}

function instructionNumbered(history: History, count: number): InstructionView | undefined {
  if (count <= history.start.instructions || count > history.end.instructions) return undefined;
  const image = history.imageAt(history.pointAt(count - 1));
  return instructionView(image, history.blobs, { segment: image.registers.pbr, offset: image.registers.ic });
}

function outputContrast(one: History, other: History): Divergence["output"] {
  const [first, second] = [one, other].map((history) => history.outputAt(history.end).split(/(?<=\n)/));
  for (let at = 0; at < Math.max(first.length, second.length); at++) {
    const texts: [string, string] = [first[at] ?? "", second[at] ?? ""];
    if (texts[0] !== texts[1]) return { line: at + 1, texts };
  }
  return undefined;
}
