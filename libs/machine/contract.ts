// What the processor needs from the system around it, and what it gives back.

/** All that a process needs to go on, as plain data. Words are whole numbers below 2^36. */
export interface Registers {
  a: number;
  q: number;
  /** The exponent's 8 bits, unsigned. */
  e: number;
  x: number[];
  /** Bits 0-22 of each stored base: value × 32 + partner × 4 + external × 2 + locked. */
  bases: number[];
  ic: number;
  pbr: number;
  indicators: number;
  /**
   * The partial state of an interrupted instruction: one word for each memory reference it has made, its own
   * fetch first. The other registers are as they were when it began. It starts again and takes those
   * references from here, without touching memory, so that each happens once. Empty between instructions.
   */
  journal: number[];
}

/** The smallest page, and the unit in which the processor caches translations. */
export const BLOCK_WORDS = 64;

export interface Block {
  readonly words: Float64Array;
  /** How many of the words lie inside the segment. For a word past these the processor asks again. */
  limit: number;
  /** The words never change, so their compiled code need not check them. */
  readonly pure: boolean;
  /** @deprecated The processor keeps nothing here. */
  decoded?: unknown;
}

/** `rewrite` is a read and a write made as one reference. A store into part of a word is a `write`. */
export type Access = "execute" | "read" | "write" | "rewrite";

export interface Address {
  segment: number;
  offset: number;
}

/** Memory references made for the supervisor within an instruction. Any of them may interrupt it. */
export interface References {
  /** How many the process has completed before this one. */
  readonly instructions: number;
  /** As they were when the instruction began. Changes count only if the instruction completes. */
  readonly registers: Registers;
  read(segment: number, offset: number): number;
  write(segment: number, offset: number, word: number): void;
  /** Follows the indirect word or pair at this address to the address that it finally names. */
  follow(segment: number, offset: number): Address;
}

/**
 * How an instruction handed to the supervisor ends. After `continue` and `stop` it has completed and is counted,
 * and the processor goes on from the registers just as the supervisor left them, IC and journal included.
 * After `refuse` it faults.
 */
export type Outcome = "continue" | "stop" | "refuse";

/** The frame in which a supervisor keeps a reference that has met an XP pair. Its journal lies just below. */
export const COMPUTING_FRAME = {
  /** Left free below the journal: a call may be half made, with its argument pointer in the next header. */
  gap: 24,
  bases: 0,
  registers: 8,
  /** PBR and IC, and then the indicators. */
  place: 16,
  returnPoint: 18,
  argumentPointer: 20,
  journalLength: 22,
  list: 24,
} as const;

/** Enough for the processor to begin and end a computed argument by itself, in a `COMPUTING_FRAME`. */
export interface ComputedArguments {
  /** The supervisor's segment, and the code and offset of the MME there that ends a computation. */
  supervisor: number;
  code: number;
  returnOffset: number;
  /** The supervisor's T. */
  frameWords: number;
  /** The linkage segment, and the offset of the supervisor's section in it. */
  linkage: number;
  section: number;
}

export interface Host {
  /**
   * The block that holds a word, or undefined to interrupt the instruction. An answer holds for that kind of
   * access until the run ends, and every access to one block in a run gets the same object. What the run writes is sure
   * to be in the block only once it has ended.
   */
  block(segment: number, offset: number, access: Access): Block | undefined;
  /** An MME (opcode 001) with this address field. */
  masterModeEntry(code: number, references: References): Outcome;
  /**
   * An XP pair was met while forming an address. `journal` holds the references made before the pair: started
   * again with two words of an ITS pair added to it, the instruction goes on as if it had read those.
   */
  executePair(pair: Address, even: number, odd: number, journal: number[], references: References): Outcome;
  /** Only for speed, and only if `executePair` and that MME do just what libs/image/supervisor/computed.ts does. */
  computedArguments?(): ComputedArguments;
  /** Microseconds since 1901, for RCCL, after this many instructions of the process. */
  clock(instructions: number): number;
}

export type FaultKind =
  | "F1"
  | "F2"
  | "F3"
  | "MME1"
  | "MME2"
  | "MME3"
  | "MME4"
  | "DRL"
  | "overflow"
  | "divide-check"
  | "illegal-instruction"
  | "stack-overflow"
  | "lockup";

/** Why a run ended. */
export type Stop =
  /** It used its instructions, or its references. */
  | { reason: "limit" }
  /** `Host.block` gave no block. The journal is kept. */
  | { reason: "memory" }
  /** The supervisor's outcome was `stop`. */
  | { reason: "supervisor" }
  /** The next instruction is at a breakpoint; or the last one wrote a watched word. */
  | { reason: "breakpoint" }
  | { reason: "watch"; address: Address }
  /**
   * IC stays and the instruction is not counted. For a fault tag in an indirect word, `word` says where that lies,
   * and the journal is kept up to, not including, its fetch. Any other fault leaves the journal empty.
   * `detail` is a phrase for the user, such as "LDBR is privileged".
   */
  | { reason: "fault"; kind: FaultKind; detail: string; word?: Address };

/** How many numbers one record of a `TransferLog` takes. */
export const TRANSFER_NUMBERS = 6;

/**
 * Each completed instruction after which control does not go on at the next word of the same segment appends a record:
 * the instructions completed in this run, itself included; its segment and offset; the new segment and offset; and the
 * value of sp afterwards. When another record might not fit, the run ends with the reason `limit`.
 */
export interface TransferLog {
  records: Int32Array;
  /** How many numbers of `records` are in use. */
  length: number;
}

export interface RunOptions {
  /** The most instructions to complete. A whole XEC, XED or repeat counts as one. */
  instructions: number;
  /** How many the process had completed before, for the clock and the timer. */
  before: number;
  /**
   * After those instructions, go on into the next until its journal is this long, and stop before its next
   * reference. It is how replay ends a slice where a page fault once did.
   */
  references?: number;
  /** Addresses, as segment × 2^18 + offset, to stop before executing. The run's first instruction never stops. */
  breakpoints?: ReadonlySet<number>;
  /** Addresses, in the same form, to stop after writing, whether or not the value changed. */
  watches?: ReadonlySet<number>;
  transfers?: TransferLog;
}

export interface RunResult {
  /** Instructions completed. */
  instructions: number;
  stop: Stop;
  /** A watched word that the last instruction wrote, even if the run ended for another reason. */
  watched?: Address;
}
