// The compiler: the templates, given a block's words as constants. A block becomes one function, a switch on IC whose
// cases fall through as the words do.

import { BLOCK_WORDS } from "../contract.js";
import { EXECUTE } from "../interpreter/associative-memory.js";
import { decode } from "../interpreter/decoder.js";
import { TAG } from "../tags.js";
import { locate, mayStepTally, type Word } from "../templates/addressing.js";
import { assumingPairings } from "../templates/bases.js";
import { runWithExecuted } from "../templates/executed.js";
import { instruction, type Site } from "../templates/instruction.js";
import { CHANGE_BASES, moveControl } from "../templates/operations/control.js";
import { repeat } from "../templates/repeats.js";
import { TEMPLATES } from "../templates/shapes.js";
import {
  type Address,
  giveUp,
  giveUpIf,
  ic,
  instructionsLeft,
  LEAVE,
  lower,
  pbr,
  running,
  upper,
  withRareCases,
  withRegisters,
} from "../templates/state.js";
import type { Control } from "../templates/template.js";
import { checkpointCells, commit } from "../templates/undo.js";
import {
  atLeast,
  type Body,
  block,
  build,
  cell64,
  equal,
  jump,
  jumpIf,
  keep,
  type Label,
  less,
  loop,
  subtract,
  switchOn,
  unequal,
  type Value,
  variable,
  when,
} from "../wasm/builder.js";
import { AT, COPY, WORD_BYTES } from "../wasm/layout.js";
import { HALF, HALF_MASK, THROUGH_BASE, tagOf } from "../words.js";

/** How much of a word a program has been seen to change. */
export const Varies = { NOT: 0, IN_ADDRESS: 1, WHOLLY: 2 } as const;

/** A block as it is to be compiled. Each list has an item for each word. */
export interface Source {
  words: Float64Array;
  /** The offset of the first word. */
  origin: number;
  /** Unless it is pure, each instruction first checks that its word is as it was. */
  pure: boolean;
  logsTransfers: boolean;
  varies: ArrayLike<number>;
  /** The masks of these names in `COPY`. */
  startable: boolean[];
  entered: boolean[];
  rare: boolean[];
  /** For an XEC or XED, the lower halves of the words that it has been seen to run. */
  executed: number[][];
  /** The bases' pairings, unless the block has run under others. */
  pairings: number[] | undefined;
  /** The function's place in the table. */
  slot: number;
}

/** Which words get code, and at which of them it can be entered. */
export interface Plan {
  compiled: boolean[];
  entries: boolean[];
}

/** Loops of up to so many words get so many copies. */
const UNROLLED = { words: 4, copies: 4 };
const SWITCH: Label = Symbol("switch");

/** How many words the instruction takes: a repeat has those that it repeats. */
function lengthOf(word: number): number {
  const instruction = decode(word);
  return instruction?.operand !== "repeat" ? 1 : instruction.family === "RPD" ? 3 : 2;
}

function canCompile({ words, varies, startable }: Source, at: number): boolean {
  const end = at + lengthOf(words[at]);
  for (let each = at; each < end; each++) if (each >= BLOCK_WORDS || varies[each] === Varies.WHOLLY) return false;
  return startable[at] && (decode(words[at])?.family ?? "") in TEMPLATES;
}

/** Where in the block a transfer or a repeat always leads, if that is known. It may lie outside. */
function fixedTarget({ words, origin, varies }: Source, at: number): number | undefined {
  const word = words[at];
  if (lengthOf(word) > 1) return at + lengthOf(word);
  if (decode(word)?.operand !== "transfer" || word & THROUGH_BASE || varies[at]) return undefined;
  const y = Math.floor(word / HALF);
  return tagOf(word) === TAG.NONE
    ? y - origin
    : tagOf(word) === TAG.IC
      ? ((origin + at + y) & HALF_MASK) - origin
      : undefined;
}

const changesBases = (word: number): boolean => CHANGE_BASES.some((family) => family === decode(word)?.family);

/** Whether it is worth remembering where the operand is: it may well stay there, and is not in the block itself. */
function hasFixedOperand({ words, origin, varies, rare }: Source, at: number): boolean {
  const word = words[at];
  const near = !(word & THROUGH_BASE) && Math.floor(word / HALF / BLOCK_WORDS) === origin / BLOCK_WORDS;
  const fixed = tagOf(word) === TAG.NONE ? !near : tagOf(word) === TAG.RI && !rare[at];
  return fixed && !varies[at] && (decode(word)?.words ?? 0) > 0;
}

function leadsOn(word: number): boolean {
  const instruction = decode(word);
  if (instruction === undefined) return false;
  const { operand, family, mask } = instruction;
  return mask !== 0 || !(operand === "transfer" || operand === "repeat" || family === "RET" || family === "RTCD");
}

/** Follows control from the words at which it has been seen to enter, so that data gets no code. */
export function planOf(source: Source): Plan {
  const compiled: boolean[] = new Array(BLOCK_WORDS).fill(false);
  const entries = [...compiled];
  const seen = new Set<number>();
  const visit = (at: number | undefined, isEntry: boolean): void => {
    if (at === undefined || at < 0 || at >= BLOCK_WORDS) return;
    compiled[at] = canCompile(source, at);
    entries[at] ||= isEntry && compiled[at];
    if (seen.has(at)) return;
    seen.add(at);
    if (source.varies[at] === Varies.WHOLLY || leadsOn(source.words[at])) visit(at + 1, !compiled[at]);
    visit(fixedTarget(source, at), true);
  };
  for (const [at, entered] of source.entered.entries()) if (entered) visit(at, true);
  return { compiled, entries };
}

/** The word at a place in the block, as constant as it can be. */
function fetch({ words, pure, varies }: Source, at: number): Word {
  const known = { y: Math.floor(words[at] / HALF), low: words[at] & HALF_MASK };
  if (pure) return known;
  const found = keep(cell64(COPY.words + at * WORD_BYTES, running));
  giveUpIf(varies[at] ? unequal(lower(found), known.low) : unequal(found, words[at]));
  return varies[at] ? { ...known, y: keep(upper(found)) } : known;
}

class Translation {
  private readonly labels: Label[];

  constructor(
    private readonly source: Source,
    private readonly plan: Plan,
  ) {
    this.labels = plan.entries.map((isEntry) => (isEntry ? Symbol() : LEAVE));
  }

  /** One pass through the switch runs at most a block's worth of instructions, so only a jump back looks at the count. */
  block(): void {
    const starts = this.labels.flatMap((label, at) => (label === LEAVE ? [] : [at]));
    const arms = starts.map((start, i): [Label, Body] => [
      this.labels[start],
      () => loop((again) => this.stretch(start, starts[i + 1] ?? BLOCK_WORDS, again)),
    ]);
    loop(() => {
      jumpIf(less(instructionsLeft, BLOCK_WORDS), LEAVE);
      switchOn(subtract(ic, this.source.origin), this.labels, LEAVE, new Map(arms));
    }, SWITCH);
  }

  /** The words from one entry up to the next. A loop back to the entry is made apart from what follows it. */
  private stretch(start: number, end: number, again: Label): void {
    const { source, plan } = this;
    let stop = start;
    while (stop < end && plan.compiled[stop]) stop++;
    const loops = (at: number): boolean => fixedTarget(source, at) === start;
    const run = (from: number, to: number, loopBack: Body): void => {
      const steady = !source.words.subarray(from, to).some(changesBases);
      for (let at = from; at < to; at++) {
        ic.set(source.origin + at);
        withRareCases(source.rare[at] ? () => {} : undefined, () =>
          block(() => this.instruction(at, steady, loops(at) ? loopBack : undefined)),
        );
      }
    };

    // A short loop is unrolled. A pass that ends early must still find room for the rest of the block.
    const length = source.words.subarray(start, stop).findIndex((_, i) => loops(start + i)) + 1;
    const copies = length > 0 && length <= UNROLLED.words ? UNROLLED.copies : 1;
    const roomFor = (passes: number): Value => atLeast(instructionsLeft, BLOCK_WORDS + passes * length);
    block((past) => {
      if (copies > 1)
        when(roomFor(copies), () => {
          for (let copy = 1; copy < copies; copy++) {
            block((next) => {
              run(start, start + length, () => jump(next));
              jump(past);
            });
          }
        });
      run(start, start + length, () => jumpIf(roomFor(0), again));
    });
    run(start + length, stop, () => jumpIf(roomFor(0), again));
    ic.set(source.origin + stop);
    if (stop < end) jump(LEAVE);
  }

  /** `steady`: no base changes nearby. `loopBack` is given if the instruction's target is the start of its own stretch. */
  private instruction(at: number, steady: boolean, loopBack: Body | undefined): void {
    const { source } = this;
    const { origin, words } = source;
    const word = fetch(source, at);
    const site: Site = { origin, steps: variable(0), undoable: 0 };
    if (decode(words[at])?.operand === "execute") {
      this.execute(at, word, site);
      return;
    }
    if (steady && hasFixedOperand(source, at)) site.memo = AT.found + 16 * (source.slot * BLOCK_WORDS + at);
    const finish = (): void => when(Number(mayStepTally(tagOf(words[at]))), commit);
    const transfer = (target: Address): void => {
      finish();
      this.transfer(at, target, loopBack);
    };
    const repeatNext = (): void => {
      const last = at + lengthOf(words[at]) - 1;
      locate({ segment: pbr, offset: origin + last }, 1, EXECUTE, origin);
      repeat(word, [fetch(source, at + 1), fetch(source, last)]);
      transfer({ segment: pbr, offset: (origin + last + 1) & HALF_MASK });
    };
    instruction(word, site, { transfer, execute: giveUp, repeat: repeatNext });
    finish();
  }

  /** An XEC or XED has code for each opcode and tag that it has been seen to run. */
  private execute(at: number, own: Word, site: Site): void {
    const word = variable(0);
    const run = (control: Control): void =>
      block((ran) => {
        for (const low of this.source.executed[at]) {
          when(equal(lower(word), low), () => {
            instruction({ y: keep(upper(word)), low }, { ...site, undoable: checkpointCells }, control);
            jump(ran);
          });
        }
        giveUp();
      });
    const first = (control: Control): void => instruction(own, site, control);
    runWithExecuted({
      word,
      steps: site.steps,
      first,
      run,
      repeat: giveUp,
      transfer: (target) => this.transfer(at, target, undefined),
    });
  }

  private transfer(at: number, target: Address, loopBack: Body | undefined): void {
    const elsewhere = target.segment === pbr ? 0 : keep(unequal(target.segment, pbr));
    const fixed = fixedTarget(this.source, at);
    moveControl(target, Number(this.source.logsTransfers));
    loopBack?.();
    jumpIf(elsewhere, LEAVE);
    jump(fixed !== undefined && (fixed > at || fixed < 0) ? (this.labels[fixed] ?? LEAVE) : SWITCH);
  }
}

/** The function for a block. */
export function translate(source: Source, plan: Plan): string {
  return build(() =>
    withRegisters(() => assumingPairings(source.pairings, () => new Translation(source, plan).block())),
  );
}
