// The processor's state during a run: its registers, and how far the current instruction has come.

import { baseValue, SP } from "../bases.js";
import {
  type Address,
  type FaultKind,
  type Host,
  type Registers,
  type RunOptions,
  type Stop,
  TRANSFER_NUMBERS,
} from "../contract.js";
import { initialRegisters, OVERFLOW, OVERFLOW_MASK } from "../registers.js";
import { HALF, HALF_MASK, lower, upper, WORD } from "../words.js";
import { AssociativeMemory, blockKey, type Copies } from "./associative-memory.js";

export const NO_REFERENCE_LIMIT = 2 ** 30 - 1;
const NO_BLOCKS: ReadonlySet<number> = new Set();
const NO_OPTIONS: RunOptions = { instructions: 0, before: 0 };
export const NO_HOST: Host = {
  block: () => undefined,
  masterModeEntry: () => "refuse",
  executePair: () => "refuse",
  clock: () => 0,
};

/** A step of address formation, told to an observer once the address so far reflects it. */
export type AddressEvent =
  | { kind: "register"; designator: number; value: number }
  | { kind: "remember"; designator: number }
  | { kind: "indirect" | "pair"; at: Address; words: number[] }
  /** The words are the tally word before and after. */
  | { kind: "tally"; tag: number; at: Address; words: number[] };

function blocksOf(addresses: ReadonlySet<number> | undefined): ReadonlySet<number> {
  if (!addresses?.size) return NO_BLOCKS;
  return new Set(Array.from(addresses, (address) => blockKey(upper(address), lower(address))));
}

export class Processor {
  // A and Q start out wide so that the engine keeps them as doubles from the first.
  a = WORD - 1;
  q = WORD - 1;
  e = 0;
  readonly x = new Int32Array(8);
  readonly bases = new Int32Array(8);
  ic = 0;
  pbr = 0;
  indicators = 0;

  host = NO_HOST;
  options = NO_OPTIONS;
  readonly associative = new AssociativeMemory();
  /** Takes the place of the associative memory once the run has used a fast tier. */
  copies: Copies | undefined = undefined;
  watchedBlocks = NO_BLOCKS;
  breakpointBlocks = NO_BLOCKS;
  hasWatches = false;
  hasBreakpoints = false;
  observer: ((event: AddressEvent) => void) | undefined = undefined;
  /** The run has met an XP pair. */
  computes = false;
  /** Runs begun so far. */
  runs = 0;
  /** Instructions completed in this run. */
  completed = 0;
  /** Set once the current instruction can go no further. */
  stop: Stop | undefined = undefined;
  /** The first watched word that the current instruction wrote. */
  watched: Address | undefined = undefined;

  /** The effective address, as far as it has been formed. */
  segment = 0;
  offset = 0;
  /** The tally word's six-bit field, when the operand is a character. */
  character = 0;
  indicatorsBeforeAddress = 0;
  /** Indirect words and XECs that the current instruction has gone through. */
  chainSteps = 0;
  transferred = false;
  /** The supervisor has completed the instruction, and has set the registers and the journal for the next. */
  supervised = false;
  /** Unless it stops on overflow, a repeat takes no overflow fault and leaves the overflow indicator alone. */
  overflowIgnored = false;

  journal = new Float64Array(256);
  /** The words of the journal that this start of the instruction has come through. */
  references = 0;
  /** The words of the journal that earlier starts left. */
  journalled = 0;
  referenceLimit = NO_REFERENCE_LIMIT;

  /** Address formation changes no other register, so most instructions need keep only this to start again. */
  firstIndicators = 0;
  private readonly first = initialRegisters();
  private firstKept = false;

  attach(host: Host, options: RunOptions): void {
    this.runs++;
    this.host = host;
    this.options = options;
    this.watchedBlocks = blocksOf(options.watches);
    this.breakpointBlocks = blocksOf(options.breakpoints);
    this.hasWatches = this.watchedBlocks !== NO_BLOCKS;
    this.hasBreakpoints = this.breakpointBlocks !== NO_BLOCKS;
    this.referenceLimit = NO_REFERENCE_LIMIT;
    this.completed = 0;
    this.computes = false;
    this.stop = undefined;
    this.watched = undefined;
    this.overflowIgnored = false;
  }

  /** Lets go of the process, so that an idle processor keeps none of its memory alive. */
  detach(): void {
    this.associative.clear();
    this.copies?.giveBack();
    this.copies = undefined;
    this.host = NO_HOST;
  }

  useCopies(copies: Copies): void {
    if (!this.associative.copyTo(copies)) return;
    this.associative.clear();
    this.copies = copies;
  }

  load(registers: Registers): void {
    this.loadRegisters(registers);
    const { journal } = registers;
    if (journal.length > this.journal.length) this.growJournal(journal.length);
    for (let i = 0; i < journal.length; i++) this.journal[i] = journal[i];
    this.journalled = journal.length;
  }

  /** Copies out every register but the journal. */
  store(registers: Registers): Registers {
    registers.a = this.a;
    registers.q = this.q;
    registers.e = this.e;
    for (let n = 0; n < 8; n++) {
      registers.x[n] = this.x[n];
      registers.bases[n] = this.bases[n];
    }
    registers.ic = this.ic;
    registers.pbr = this.pbr;
    registers.indicators = this.indicators;
    return registers;
  }

  private loadRegisters(registers: Registers): void {
    this.a = registers.a;
    this.q = registers.q;
    this.e = registers.e | 0;
    for (let n = 0; n < 8; n++) {
      this.x[n] = registers.x[n];
      this.bases[n] = registers.bases[n];
    }
    this.ic = registers.ic | 0;
    this.pbr = registers.pbr | 0;
    this.indicators = registers.indicators | 0;
  }

  journalWords(count: number): number[] {
    const words: number[] = [];
    for (let i = 0; i < count; i++) words.push(this.journal[i]);
    return words;
  }

  growJournal(length: number): void {
    const grown = new Float64Array(2 * length);
    grown.set(this.journal);
    this.journal = grown;
  }

  beginInstruction(): void {
    this.references = 0;
    this.chainSteps = 0;
    this.transferred = false;
    this.supervised = false;
    this.firstIndicators = this.indicators;
    this.firstKept = false;
  }

  /** For an instruction that changes registers between its references: XEC, XED and the repeats. */
  keepFirstRegisters(): void {
    this.store(this.first);
    this.firstKept = true;
  }

  restoreFirstRegisters(): void {
    if (this.firstKept) this.loadRegisters(this.first);
    this.indicators = this.firstIndicators;
  }

  /** Ends the run so that the instruction can start again, with the references that it has made so far. */
  interrupt(stop: Stop): undefined {
    this.restoreFirstRegisters();
    this.journalled = this.references;
    this.stop = stop;
  }

  /** Ends the run with the registers as they now are. */
  fault(kind: FaultKind, detail: string): undefined {
    this.journalled = 0;
    this.stop = { reason: "fault", kind, detail };
  }

  illegal(detail: string): undefined {
    this.fault("illegal-instruction", detail);
  }

  /** Turns on an overflow or underflow indicator. The operation goes on to store its result. */
  overflow(indicator: number): void {
    if (this.overflowIgnored && indicator === OVERFLOW) return;
    this.indicators |= indicator;
    if (this.indicators & OVERFLOW_MASK || this.overflowIgnored) return;
    const detail = indicator === OVERFLOW ? "the result does not fit" : "the result's exponent is out of range";
    this.fault("overflow", detail);
  }

  indicate(indicator: number, on: boolean): void {
    this.indicators = on ? this.indicators | indicator : this.indicators & ~indicator;
  }

  transfer(segment: number, offset: number): void {
    this.pbr = segment;
    this.ic = offset;
    this.transferred = true;
  }

  /** Follows a completed instruction that lay at this address. */
  logTransfer(segment: number, offset: number): void {
    const log = this.options.transfers;
    if (log === undefined || (this.pbr === segment && this.ic === ((offset + 1) & HALF_MASK))) return;
    log.records.set([this.completed, segment, offset, this.pbr, this.ic, baseValue(this.bases[SP])], log.length);
    log.length += TRANSFER_NUMBERS;
  }

  transfersFull(): boolean {
    const log = this.options.transfers;
    return log !== undefined && log.length + TRANSFER_NUMBERS > log.records.length;
  }

  atBreakpoint(): boolean {
    return this.hasBreakpoints && this.options.breakpoints?.has(this.pbr * HALF + this.ic) === true;
  }
}
