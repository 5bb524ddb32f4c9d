// Memory references, and the journal that makes each happen once however often its instruction is started.

import { BLOCK_WORDS, type Stop } from "../contract.js";
import { HALF } from "../words.js";
import { ACCESS_NAMES, blockKey, IN_BLOCK, slotOf, WRITE } from "./associative-memory.js";
import type { Processor } from "./processor.js";

export const LIMIT: Stop = Object.freeze({ reason: "limit" });
const MEMORY: Stop = Object.freeze({ reason: "memory" });

/** Stands in for memory while a reference is taken from the journal, so that what is written again is lost. */
const standIn = new Float64Array(BLOCK_WORDS);

/**
 * One reference to `count` words that lie in one block. The caller finds them at `offset & IN_BLOCK` in the
 * array returned, and is done with it before its next reference. Undefined means that the instruction is interrupted.
 */
export function reference(
  cpu: Processor,
  segment: number,
  offset: number,
  count: number,
  access: number,
): Float64Array | undefined {
  const made = cpu.references;
  const slot = slotOf(segment, offset, access);
  const usual = made >= cpu.journalled && made < cpu.referenceLimit;
  const words =
    usual && cpu.associative.holds(slot, segment, offset + count - 1)
      ? cpu.associative.blocks[slot].words
      : unusualReference(cpu, segment, offset, count, access);
  if (words === undefined) return undefined;

  if (made + count > cpu.journal.length) cpu.growJournal(made + count);
  // What a store overwrites is not the instruction's to know: the segment may be write-only.
  for (let i = 0; i < count; i++) cpu.journal[made + i] = access === WRITE ? 0 : words[(offset & IN_BLOCK) + i];
  cpu.references = made + count;
  return words;
}

function unusualReference(
  cpu: Processor,
  segment: number,
  offset: number,
  count: number,
  access: number,
): Float64Array | undefined {
  const watched = access >= WRITE && cpu.hasWatches && cpu.watchedBlocks.has(blockKey(segment, offset));
  if (cpu.references < cpu.journalled) {
    for (let i = 0; i < count; i++) standIn[(offset & IN_BLOCK) + i] = cpu.journal[cpu.references + i];
    if (watched) noteWatch(cpu, segment, offset, count);
    return standIn;
  }
  if (cpu.references >= cpu.referenceLimit) return cpu.interrupt(LIMIT);

  const { copies } = cpu;
  if (copies?.holds(segment, offset, count, access)) return copies.lend(segment, offset, count, access);

  const block = cpu.host.block(segment, offset + count - 1, ACCESS_NAMES[access]);
  if (block === undefined) return cpu.interrupt(MEMORY);
  if (watched) noteWatch(cpu, segment, offset, count);
  if (copies?.take(block, block.limit, segment, offset, access)) return copies.lend(segment, offset, count, access);
  cpu.copies = undefined;
  // A watched block stays out of the associative memory, so that every write to it comes this way.
  if (!watched) cpu.associative.keep(slotOf(segment, offset, access), blockKey(segment, offset), block);
  return block.words;
}

function noteWatch(cpu: Processor, segment: number, first: number, count: number): void {
  for (let offset = first; offset < first + count; offset++) {
    if (cpu.options.watches?.has(segment * HALF + offset)) cpu.watched ??= { segment, offset };
  }
}
