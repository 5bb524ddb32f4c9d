// What is known of each block of code from one run to the next, and the decision to compile it.

import { COMPILED_FUNCTIONS, PROFILED_BLOCKS, PROFILES_PER_ADDRESS } from "../../limits.js";
import { BLOCK_WORDS, type Block } from "../contract.js";
import { blockKey } from "../interpreter/associative-memory.js";
import { decode } from "../interpreter/decoder.js";
import { AT, COPY, EXECUTED } from "../wasm/layout.js";
import { type Imports, instantiate } from "../wasm/module.js";
import { HALF, lower } from "../words.js";
import type { CodeObserver, Scratchpad } from "./scratchpad.js";
import { planOf, type Source, translate, Varies } from "./translate.js";

/** A mask as two 32-bit integers, the lower first. */
type Mask = readonly [number, number];

/** Compiled code, which holds for one set of breakpoints, and either logs transfers or does not. */
interface Version {
  startable: Mask;
  logsTransfers: boolean;
  slot: number;
  entries: Mask;
  /** All that went into it. */
  key: string;
}

interface Profile {
  segment: number;
  origin: number;
  pure: boolean;
  /** The words when it was first seen or last compiled, and which of them were compiled. */
  words: Float64Array;
  compiled: boolean[] | undefined;
  varies: Uint8Array | undefined;
  /** The copy's fields from `patience` on, as 32-bit integers. */
  counters: number[];
  /** How often it has been found hot. Each time doubles the wait for the next. */
  timesHot: number;
  versions: Version[];
}

const COUNTERS = (COPY.words - COPY.patience) / 4;
/** An XEC that runs more kinds of word than this is quicker in the interpreter. */
const MOST_EXECUTED = 24;
/**
 * Each time a block is found hot earns one credit, and compiling costs more. So where hundreds of blocks grow hot
 * together, compiling takes less time than interpreting. A program with a few hot blocks has enough from the start.
 */
const CREDITS = { most: 256, toCompile: 16 };
const MOST_DOUBLINGS = 10;
/** An impure block is taken for one seen before if this share of its instructions have the same opcode and tag. */
const LIKENESS = 0.75;

function maskOf(flags: boolean[]): Mask {
  const half = (from: number) => flags.slice(from, from + 32).reduce((mask, on, bit) => mask | (Number(on) << bit), 0);
  return [half(0), half(32)];
}

/** From 0 to 1. A pure block's code checks nothing, so it must be the very same. */
function likeness({ pure, words, compiled }: Profile, block: Block): number {
  if (pure !== block.pure) return 0;
  if (pure) return Number(words === block.words || words.every((word, at) => word === block.words[at]));
  let same = 0;
  let compared = 0;
  for (let at = 0; at < BLOCK_WORDS; at++) {
    if (compiled && !compiled[at]) continue;
    compared++;
    if (lower(words[at]) === lower(block.words[at])) same++;
  }
  return compared > 0 ? same / compared : 1;
}

export class Profiles implements CodeObserver {
  /** By address, the latest first: a host makes new blocks for each process, each replay, and each slice. */
  private readonly byAddress = new Map<number, Profile[]>();
  private readonly byCopy = new Map<number, Profile>();
  /** How many blocks of code it knows. */
  count = 0;
  private slots: number;
  private credits = CREDITS.most;

  /** @param heat how many instructions are interpreted in a block before it is compiled. */
  constructor(
    private readonly scratchpad: Scratchpad,
    private readonly imports: Imports,
    private readonly heat: number,
    private readonly firstSlot: number,
  ) {
    this.slots = firstSlot;
  }

  granted(copy: number, block: Block, segment: number, origin: number): void {
    let profile = this.byCopy.get(copy);
    if (profile === undefined) {
      profile = this.profileOf(block, segment, origin);
      this.byCopy.set(copy, profile);
      const { integers } = this.scratchpad;
      for (let i = 0; i < COUNTERS; i++) integers[(copy + COPY.patience) / 4 + i] = profile.counters[i];
    }
    this.install(copy, this.versionFor(copy, profile));
  }

  released(): void {
    const { integers } = this.scratchpad;
    for (const [copy, { counters }] of this.byCopy) {
      for (let i = 0; i < COUNTERS; i++) counters[i] = integers[(copy + COPY.patience) / 4 + i];
    }
    this.byCopy.clear();
    if (this.count < PROFILED_BLOCKS && this.slots < COMPILED_FUNCTIONS) return;
    this.byAddress.clear();
    this.count = 0;
    this.slots = this.firstSlot;
  }

  /** Compiles a hot block, unless its code would be the same as it has. */
  compile(copy: number): void {
    const profile = this.byCopy.get(copy) as Profile;
    this.credits = Math.min(this.credits + 1, CREDITS.most);
    if (this.credits < CREDITS.toCompile) {
      this.scratchpad.set(copy + COPY.patience, this.heat);
      return;
    }
    const old = this.versionFor(copy, profile);
    if (old) profile.timesHot++;
    this.scratchpad.set(copy + COPY.patience, this.heat * 2 ** Math.min(profile.timesHot, MOST_DOUBLINGS));

    const source = this.sourceOf(copy, profile, old?.slot ?? this.slots);
    const plan = planOf(source);
    const used = (at: number) =>
      plan.compiled[at] ? [source.rare[at], source.executed[at], source.varies[at] || source.words[at]] : [];
    const key = [plan.entries, plan.compiled.map((_, at) => used(at)), source.varies, source.pairings].join();
    if (key === old?.key || !plan.entries.includes(true) || (!old && this.slots === COMPILED_FUNCTIONS)) return;

    this.credits -= CREDITS.toCompile;
    const slot = old?.slot ?? this.slots++;
    this.imports.table.set(slot, instantiate([translate(source, plan)], this.imports));
    const { logsTransfers } = source;
    const version = { startable: maskOf(source.startable), logsTransfers, slot, entries: maskOf(plan.entries), key };
    profile.versions = [version, ...profile.versions.filter((each) => each !== old)];
    profile.words = source.words;
    profile.compiled = plan.compiled;
    this.install(copy, version);
  }

  private sourceOf(copy: number, profile: Profile, slot: number): Source {
    const { scratchpad } = this;
    const { segment, origin, pure, compiled } = profile;
    const words = pure ? profile.words : scratchpad.read(copy, new Float64Array(BLOCK_WORDS));
    profile.varies ??= new Uint8Array(BLOCK_WORDS);
    const { varies } = profile;
    for (const [at, was] of compiled ? profile.words.entries() : []) {
      if (was !== words[at])
        varies[at] = Math.max(varies[at], lower(was) === lower(words[at]) ? Varies.IN_ADDRESS : Varies.WHOLLY);
    }
    const [startable, entered, rare] = [COPY.startable, COPY.entered, COPY.rare].map((at) =>
      scratchpad.flags(copy + at),
    );
    const executed = Array.from(words, (word, at) =>
      decode(word)?.operand === "execute" ? this.executedAt(segment, origin + at) : [],
    );
    const present = [...new Uint8Array(scratchpad.memory.buffer, AT.pairings, 8)];
    const pairings = scratchpad.get(copy + COPY.pairingsVary) ? undefined : present;
    const logsTransfers = scratchpad.get(AT.logging) === 1;
    return { words, origin, pure, logsTransfers, varies, startable, entered, rare, executed, pairings, slot };
  }

  /** Another program may have left some of these, which costs only their code. */
  private executedAt(segment: number, offset: number): number[] {
    const { integers } = this.scratchpad;
    const row = AT.executed / 4 + 2 * EXECUTED.columns * (offset % EXECUTED.rows);
    const found: number[] = [];
    for (let at = row; at < row + 2 * EXECUTED.columns; at += 2) {
      const address = integers[at + 1] * 2 ** 14 + (integers[at] >>> 18);
      if (address === segment * HALF + offset && integers[at] !== 0) found.push(lower(integers[at]));
    }
    return found.length <= MOST_EXECUTED ? found : [];
  }

  private profileOf(block: Block, segment: number, origin: number): Profile {
    const known = this.byAddress.get(blockKey(segment, origin)) ?? [];
    let best: Profile | undefined;
    let most = LIKENESS;
    for (const profile of known) {
      const found = likeness(profile, block);
      if (found === 1) return profile;
      if (found > most) [best, most] = [profile, found];
    }
    if (best) return best;

    const { pure } = block;
    const words = pure ? block.words : block.words.slice();
    const counters = [this.heat, ...new Array(COUNTERS - 1).fill(0)];
    best = {
      segment,
      origin,
      pure,
      words,
      compiled: undefined,
      varies: undefined,
      counters,
      timesHot: 0,
      versions: [],
    };
    this.byAddress.set(blockKey(segment, origin), [best, ...known.slice(0, PROFILES_PER_ADDRESS - 1)]);
    this.count++;
    return best;
  }

  private versionFor(copy: number, { versions }: Profile): Version | undefined {
    const { integers } = this.scratchpad;
    const at = (copy + COPY.startable) / 4;
    const logging = integers[AT.logging / 4] === 1;
    return versions.find(
      ({ startable, logsTransfers }) =>
        startable[0] === integers[at] && startable[1] === integers[at + 1] && logsTransfers === logging,
    );
  }

  private install(copy: number, version: Version | undefined): void {
    const { integers } = this.scratchpad;
    integers[(copy + COPY.entries) / 4] = version?.entries[0] ?? 0;
    integers[(copy + COPY.entries) / 4 + 1] = version?.entries[1] ?? 0;
    integers[(copy + COPY.slot) / 4] = version?.slot ?? 0;
  }
}
