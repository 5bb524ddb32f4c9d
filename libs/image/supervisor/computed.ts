// Computed arguments: the memo's execute pair. A reference that meets an XP pair is put by in a frame of the
// supervisor's, the pair's procedure is called, and then the reference goes on to the cell that holds the value.
// It all happens in the stack, with no event, so it replays like any other instruction.

import type { Blobs } from "../../events/blobs.js";
import {
  baseToWord,
  baseValue,
  externalBase,
  internalBase,
  LB,
  LP,
  SB,
  SP,
  unlockedBaseFromWord,
} from "../../machine/bases.js";
import {
  type Address,
  COMPUTING_FRAME,
  type ComputedArguments,
  type Outcome,
  type References,
} from "../../machine/contract.js";
import { itsPair } from "../../machine/pointers.js";
import { ALL_INDICATORS } from "../../machine/registers.js";
import { halves, lower, upper } from "../../machine/words.js";
import { alignUp, FRAME } from "../../object/frames.js";
import type { Image } from "../image.js";
import { frameWordsOf } from "../memory/hidden.js";
import { LINKAGE, SUPERVISOR } from "../segments.js";
import { segmentAt } from "../space.js";
import { supervisorLabel } from "../stack/return-points.js";
import { CODES } from "./source.js";

/** The supervisor's frame has the usual header, with PBR and IC in its scratch words. The journal lies below it. */
export const COMPUTING = { ...COMPUTING_FRAME, indicators: COMPUTING_FRAME.place + 1 };

export interface ExecutePair {
  pair: Address;
  /** The procedure's descriptor index, in the upper half. */
  even: number;
  /** The procedure's offset, and how far past the pair its cell lies. */
  odd: number;
  journal: number[];
}

/** Lets the processor do the usual case of the two functions below by itself: see ../../machine/templates/computed.ts. */
export function computedArguments(image: Image, blobs: Blobs): ComputedArguments {
  const supervisor = segmentAt(image, SUPERVISOR);
  return {
    supervisor: SUPERVISOR,
    code: CODES.computed,
    returnOffset: supervisorLabel(image, blobs, "computed").offset,
    frameWords: frameWordsOf(image, blobs, supervisor),
    linkage: LINKAGE,
    section: supervisor.section,
  };
}

export function beginComputation(image: Image, blobs: Blobs, xp: ExecutePair, references: References): Outcome {
  const { registers } = references;
  const { bases, x } = registers;
  const stack = baseValue(bases[SB]);
  const cell = itsPair(xp.pair.segment, xp.pair.offset + lower(xp.odd));
  const journal = [...xp.journal, ...cell];
  const frameEnd = baseValue(bases[SP]) + upper(references.read(LINKAGE, baseValue(bases[LP])));
  const frame = alignUp(frameEnd + COMPUTING.gap + journal.length, 8);
  const supervisor = segmentAt(image, SUPERVISOR);
  const store = (offset: number, words: number[]): void => {
    for (const [at, word] of words.entries()) references.write(stack, frame + offset + at, word);
  };

  const indexRegisters = [0, 2, 4, 6].map((even) => halves(x[even], x[even + 1]));
  store(-journal.length, journal);
  store(FRAME.bases, bases.map(baseToWord));
  store(FRAME.registers, [...indexRegisters, registers.a, registers.q, registers.e]);
  store(COMPUTING.place, [halves(registers.pbr, registers.ic), registers.indicators]);
  store(FRAME.returnPoint, itsPair(SUPERVISOR, supervisorLabel(image, blobs, "computed").offset));
  store(COMPUTING.journalLength, [journal.length]);
  store(COMPUTING.list, [...cell, 0]);
  store(frameWordsOf(image, blobs, supervisor) + FRAME.argumentPointer, itsPair(stack, frame + COMPUTING.list));

  bases[SP] = internalBase(frame, SB);
  bases[LP] = internalBase(supervisor.section, LB);
  bases[LB] = externalBase(LINKAGE);
  registers.pbr = upper(xp.even);
  registers.ic = upper(xp.odd);
  registers.journal = [];
  return "continue";
}

export function endComputation(references: References): Outcome {
  const { registers } = references;
  const stack = baseValue(registers.bases[SB]);
  const frame = baseValue(registers.bases[SP]);
  const load = (offset: number, count: number): number[] =>
    Array.from({ length: count }, (_, at) => references.read(stack, frame + offset + at));

  const [journalLength] = load(COMPUTING.journalLength, 1);
  if (journalLength > frame) return "refuse";
  const journal = load(-journalLength, journalLength);
  const bases = load(FRAME.bases, SB);
  const saved = load(FRAME.registers, 7);
  const [place, indicators] = load(COMPUTING.place, 2);

  // The program could have written over these words, so a lock is never taken from them.
  for (const [base, word] of bases.entries()) registers.bases[base] = unlockedBaseFromWord(word);
  registers.x = saved.slice(0, 4).flatMap((word) => [upper(word), lower(word)]);
  registers.a = saved[4];
  registers.q = saved[5];
  registers.e = saved[6] % 256;
  registers.pbr = upper(place);
  registers.ic = lower(place);
  registers.indicators = lower(indicators) & ALL_INDICATORS;
  registers.journal = journal;
  return "continue";
}
