// Where everything lies in the scratchpad, the memory that WebAssembly code can see. All addresses are in bytes.
import { CHAIN_STEPS, COMPILED_FUNCTIONS, SCRATCHPAD_BLOCKS, SCRATCHPAD_SEGMENTS } from "../../limits.js";
import { BLOCK_WORDS, TRANSFER_NUMBERS } from "../contract.js";
import { HALF } from "../words.js";

/** A word is a 64-bit integer here. */
export const WORD_BYTES = 8;
/** A segment's table holds, in 32 bits for each block, the address of its copy. */
export const TABLE_BYTES = (HALF / BLOCK_WORDS) * 4;
/** The most instructions in one call. The engine's best code for a function takes over only at its next call. */
export const LONGEST_BURST = 2 ** 16;

/** A block's copy. Each mask has a bit for each word. */
export const COPY = {
  /** Four masks, one for each kind of access: the words that the host has granted, less those that are watched. */
  granted: 0,
  /** A mask of the words that may be executed and have no breakpoint. */
  startable: 32,
  /** A mask of the words at which the block's compiled code can be entered, and that code's slot in the table. */
  entries: 40,
  slot: 48,
  /** 32 bits that are 1 if the host has let it be written. */
  written: 52,
  /** How many more instructions are interpreted here before the block is compiled. */
  patience: 56,
  /** Masks of the words that control has come to from elsewhere, and of those that have met a rare case. */
  entered: 64,
  rare: 72,
  /** 1 once compiled code has met other pairings of the bases than it was made for. */
  pairingsVary: 80,
  words: 88,
  bytes: 88 + BLOCK_WORDS * WORD_BYTES,
} as const;

/** A row of `AT.executed` is picked by IC, and a column by a hash of the word. */
export const EXECUTED = { rows: 256, columns: 128 } as const;

// Address 0 stands for none. It is the start of a table of zeros, which also reads as a copy with nothing granted.
let end = TABLE_BYTES;

function reserve(bytes: number): number {
  end += bytes;
  return end - bytes;
}

const cells = (count = 1): number => reserve(count * 8);

export const AT = {
  // From here to `pbr` is what a checkpoint keeps.
  a: cells(),
  q: cells(),
  zero: cells(),
  sign: cells(),
  carry: cells(),
  e: cells(),
  x: cells(8),
  /** A byte for each base: its pairing, and how far past `bases` its segment and its offset are found. */
  pairings: cells(),
  segmentFrom: cells(),
  offsetFrom: cells(),
  bases: cells(8),
  pbr: cells(),
  alwaysZero: cells(),
  ic: cells(),
  deadline: cells(),
  indicators: cells(),
  checkpoint: cells(32),
  checkpointCells: cells(),
  undoBytes: cells(),
  waitingBytes: cells(),
  overflowIgnored: cells(),
  /** Rises whenever a base or a grant may have changed. */
  epoch: cells(),
  /** The journal of an instruction that has come back from a computed argument, and its length or 0. */
  journal: cells(3),
  journalled: cells(),
  /** Whether the host gave `ComputedArguments`, and their values. */
  offersComputing: cells(),
  computing: cells(6),
  status: cells(),
  /** A bit for each of the `INTERPRETERS` that is in the table, and the slot of the one last called for. */
  built: cells(),
  wanted: cells(),
  /** The slot of the interpreter in use. */
  interpreter: cells(),
  /** The copy of the block that is running. */
  running: cells(),
  /** The bases as `Registers` has them, in 32 bits each, between bursts. */
  packedBases: cells(4),
  /** How many instructions the run will have completed if the burst goes to its end, and how many came before the run. */
  completedAtEnd: cells(),
  before: cells(),
  /** For RCCL: the count of instructions, which the host replaces by A and Q. */
  clock: cells(2),
  logging: cells(),
  transferBytes: cells(),
  /** Eight bytes for each opcode. */
  shapes: cells(0o1000),
  shortcuts: reserve(3 * 0o1000),
  /** The words that XEDs have still to run. */
  waiting: cells(CHAIN_STEPS + 1),
  /** An address and its old content for each store. A step of a chain can be an XED of two eight-word stores. */
  undo: cells(2 * 17 * (CHAIN_STEPS + 1)),
  /** The lower halves of words that XEC and XED have run, each with the IC that ran it. */
  executed: cells(EXECUTED.rows * EXECUTED.columns),
  /** For each word of each compiled block: where its operand was last found, and in which epoch. */
  found: cells(COMPILED_FUNCTIONS * BLOCK_WORDS * 2),
  transfers: reserve(LONGEST_BURST * TRANSFER_NUMBERS * 4),
  /** The address of each segment's table, in 32 bits. */
  segments: reserve(HALF * 4),
  tables: reserve(SCRATCHPAD_SEGMENTS * TABLE_BYTES),
  copies: reserve(SCRATCHPAD_BLOCKS * COPY.bytes),
} as const;

/** The system gives the scratchpad real memory only where it is touched. */
export const SCRATCHPAD_BYTES = end;

/** Why a function returned. */
export const Status = {
  /** Between two instructions, with nothing amiss. */
  DONE: 0,
  /** It could not do the instruction at IC. */
  GAVE_UP: 1,
  /** The running block should be compiled. */
  HOT: 2,
  /** The instruction at IC is a repeat. */
  REPEAT: 3,
  /** The function in the slot at `AT.wanted` must be built. */
  NOT_BUILT: 4,
} as const;
