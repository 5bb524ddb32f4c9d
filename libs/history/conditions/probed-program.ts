// Runs a slice with a probe at each breakpoint, in a private copy of the code. A program could notice that, so the
// answer counts only if the slice then ends just as the log says it did.
import type { Blobs } from "../../events/blobs.js";
import type { Body } from "../../events/event.js";
import type { Words } from "../../events/messages.js";
import type { Image } from "../../image/image.js";
import { SliceMemory } from "../../image/memory/memory.js";
import { SEGMENT_WORDS } from "../../limits.js";
import { BLOCK_WORDS, type Block, type Host, type Registers } from "../../machine/contract.js";
import { run } from "../../machine/index.js";
import { blockKey } from "../../machine/interpreter/associative-memory.js";
import { copyRegisters } from "../../machine/registers.js";
import { hostAhead } from "./inspection.js";
import { blockOf, PROBE_WORDS, Probe, type ProbeSite, plain } from "./probe.js";

const MOST_PROBES = 64;
/** Where a condition holds more often than this in one slice, probes save nothing. */
const MOST_STOPS = 2 ** 16;
/** After so many slices in a row that end otherwise, it is taken to be a program that notices. */
const MOST_FAILURES = 3;

export class ProbedProgram {
  /** By block: the probes' own, and the patched copies of pure ones. */
  private readonly blocks = new Map<number, Block>();
  /** By the block that they patch. */
  private readonly patches = new Map<number, Probe[]>();
  private failures = 0;

  /** Undefined unless every site can have a probe. They lie at the ends of their segments. */
  static of(image: Image, blobs: Blobs, sites: ProbeSite[] | undefined): ProbedProgram | undefined {
    if (!sites || sites.length > MOST_PROBES) return undefined;
    const probes = sites.map((each, at) => Probe.at(image, blobs, each, SEGMENT_WORDS - (at + 1) * PROBE_WORDS));
    return probes.every((probe) => probe !== undefined) ? new ProbedProgram(probes) : undefined;
  }

  private constructor(private readonly probes: Probe[]) {
    for (const probe of probes) {
      const { segment, offset } = probe.site;
      const key = blockKey(segment, offset);
      this.patches.set(key, [...(this.patches.get(key) ?? []), probe]);
      this.blocks.set(blockKey(segment, probe.origin), probe.code);
      this.blocks.set(blockKey(segment, probe.origin + BLOCK_WORDS), probe.data);
    }
  }

  /**
   * The counts in a slice at which a comparison may hold at its breakpoint, or undefined if the probes cannot tell.
   *
   * @param image as the slice begins. It is not changed.
   */
  stopsIn(image: Image, blobs: Blobs, slice: Body<"SliceRun">): number[] | undefined {
    if (this.failures >= MOST_FAILURES) return undefined;
    const { probes } = this;
    const memory = new SliceMemory(image, blobs, undefined);
    const impure = new Map<Block, Probe[]>();
    let readsClock = false;
    const host = hostAhead(image, blobs, this.patching(memory, impure), () => {
      readsClock = true;
    });
    const registers = copyRegisters(image.registers);
    // A write over a patch would take its probe away.
    const watches = new Set(probes.map(({ site }) => site.segment * SEGMENT_WORDS + site.offset));
    // A supervisor call changes neither words nor registers, so the run may leave it out.
    const wanted = slice.count - (slice.end === "supervisor" ? 1 : 0);
    const stops: number[] = [];
    for (const probe of probes) probe.reset();
    let [completed, own] = [0, 0];
    while (own < wanted && completed < 2 * BLOCK_WORDS * wanted && stops.length <= MOST_STOPS) {
      const { instructions, stop } = run(registers, host, { instructions: wanted - own, before: 0, watches });
      const { pbr, ic } = registers;
      completed += instructions;
      own = probes.reduce((left, probe) => left - probe.added(pbr, ic), completed);
      if (stop.reason === "limit") continue;
      if (!probes.some((probe) => probe.placeOf(pbr, ic) === probe.stopping)) break;
      stops.push(image.instructions + own);
      registers.ic++;
    }
    for (const [{ words }, patches] of impure)
      for (const { site, word } of patches) words[site.offset % BLOCK_WORDS] = word;
    const outcome = outcomeOf(registers, memory.close().words);
    const agrees = own === wanted && !readsClock && outcome === outcomeOf(slice.registers, slice.words);
    this.failures = agrees ? 0 : this.failures + 1;
    return agrees ? stops : undefined;
  }

  /** An impure block is the slice's own copy, so it is patched where it lies, and added to `impure`. */
  private patching(memory: SliceMemory, impure: Map<Block, Probe[]>): Host["block"] {
    return (segment, offset, access) => {
      const key = blockKey(segment, offset);
      const patches = this.patches.get(key);
      if (!patches) return this.blocks.get(key) ?? memory.block(segment, offset, access);
      const block = memory.block(segment, offset, access);
      if (!block || impure.has(block) || this.blocks.has(key)) return block && (this.blocks.get(key) ?? block);
      if (patches.some(({ site, word }) => block.words[site.offset % BLOCK_WORDS] !== word)) return undefined;
      const patched = block.pure ? blockOf(block.words, true) : block;
      for (const { site, origin } of patches) patched.words[site.offset % BLOCK_WORDS] = plain("tra", origin);
      if (block.pure) this.blocks.set(key, patched);
      else impure.set(block, patches);
      return patched;
    };
  }
}

function outcomeOf({ a, q, e, x, bases, indicators }: Registers, words: Words[]): string {
  const runs = words.map(({ segment, offset, values }) => `${segment} ${offset} ${values.join()}`);
  return [a, q, e, ...x, ...bases, indicators, ...runs].join(";");
}
