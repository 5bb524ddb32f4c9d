// The two fast tiers, as a run sees them: they complete whole instructions for as long as they can.

import { COMPILED_FUNCTIONS } from "../../limits.js";
import { TRANSFER_NUMBERS } from "../contract.js";
import type { Processor } from "../interpreter/processor.js";
import { SETTINGS } from "../templates/computed.js";
import { shapeTable } from "../templates/shapes.js";
import { build } from "../wasm/builder.js";
import { AT, LONGEST_BURST, Status } from "../wasm/layout.js";
import { type Imports, instantiate } from "../wasm/module.js";
import { toWord, WORD } from "../words.js";
import { INTERPRETERS, makeBurst, PLAIN, WITH_SHORTCUTS } from "./dispatcher.js";
import { Profiles } from "./profiles.js";
import { Scratchpad } from "./scratchpad.js";
import { shortcutTables } from "./shortcuts.js";

/** When the fast tiers are worth their cost, in instructions unless it says otherwise. See docs/internals/tiers.md. */
export interface TierSettings {
  /** How far a run goes before it uses them: most end at a fault within a few words. */
  warmUp: number;
  /** How many are run past the warm-up, in all runs, before the tiers are built. */
  setUp: number;
  /** How many are interpreted in one block before it is compiled. */
  heat: number;
  /** How many blocks of code have been met before the interpreter gets its shortcuts. */
  muchCode: number;
}

export class FastTiers {
  private readonly scratchpad: Scratchpad;
  private readonly profiles: Profiles;
  private readonly imports: Imports;
  private readonly burst: () => void;
  /** The run that the scratchpad was last given to. */
  private enteredIn = -1;

  /** Throws where WebAssembly is missing or forbidden, or the scratchpad does not fit. */
  constructor(
    private readonly cpu: Processor,
    private readonly settings: TierSettings,
  ) {
    this.scratchpad = new Scratchpad(cpu);
    const { memory } = this.scratchpad;
    const table = new WebAssembly.Table({ element: "anyfunc", initial: COMPILED_FUNCTIONS });
    this.imports = { memory, table, clock: () => this.readClock() };
    new Uint8Array(memory.buffer).set(shapeTable(), AT.shapes);
    new Uint8Array(memory.buffer).set(shortcutTables(), AT.shortcuts);
    this.burst = makeBurst(this.imports);
    // Now, so that an engine which refuses so large a module does so before anything depends on it.
    this.buildInterpreter(PLAIN);
    this.profiles = this.scratchpad.observer = new Profiles(
      this.scratchpad,
      this.imports,
      settings.heat,
      INTERPRETERS.length,
    );
  }

  /** Runs until the run's limit, a full log of transfers, or an instruction that is the reference interpreter's. */
  run(): void {
    const { cpu, scratchpad } = this;
    if (this.enteredIn !== cpu.runs) this.enter();
    if (scratchpad.aliased) return;
    const { integers } = scratchpad;
    if (cpu.computes && integers[AT.offersComputing / 4] === 0) this.takeOnComputing();
    scratchpad.takeRegisters();
    for (let most = this.allowance(); most > 0; most = this.allowance()) {
      scratchpad.set(AT.deadline, integers[AT.ic / 4] + most);
      scratchpad.set(AT.completedAtEnd, cpu.completed + most);
      this.burst();
      const left = integers[AT.deadline / 4] - integers[AT.ic / 4];
      cpu.completed += most - left;
      this.collectTransfers();
      if (integers[AT.status / 4] === Status.HOT) this.profiles.compile(integers[AT.running / 4]);
      else if (integers[AT.status / 4] === Status.NOT_BUILT) this.buildInterpreter(integers[AT.wanted / 4]);
      else if (left > 0) break;
    }
    scratchpad.giveRegisters();
  }

  private enter(): void {
    const { cpu, scratchpad } = this;
    this.enteredIn = cpu.runs;
    scratchpad.aliased = false;
    scratchpad.set(AT.before, cpu.options.before);
    scratchpad.set(AT.logging, cpu.options.transfers ? 1 : 0);
    scratchpad.set(AT.offersComputing, 0);
    scratchpad.set(AT.interpreter, this.profiles.count >= this.settings.muchCode ? WITH_SHORTCUTS : PLAIN);
    cpu.useCopies(scratchpad);
  }

  private buildInterpreter(slot: number): void {
    this.imports.table.set(slot, instantiate([build(INTERPRETERS[slot])], this.imports));
    this.scratchpad.integers[AT.built / 4] |= 1 << slot;
  }

  private takeOnComputing(): void {
    const settings = this.cpu.host.computedArguments?.();
    if (settings === undefined) return;
    this.scratchpad.set(AT.offersComputing, 1);
    for (const [i, name] of SETTINGS.entries()) this.scratchpad.set(AT.computing + 8 * i, settings[name]);
  }

  /** How long the next burst may be. Any instruction might add a record to the log. */
  private allowance(): number {
    const { instructions, transfers } = this.cpu.options;
    const room = transfers ? (transfers.records.length - transfers.length) / TRANSFER_NUMBERS : LONGEST_BURST;
    return Math.floor(Math.min(instructions - this.cpu.completed, room, LONGEST_BURST));
  }

  private collectTransfers(): void {
    const { integers } = this.scratchpad;
    const log = this.cpu.options.transfers;
    const numbers = integers[AT.transferBytes / 4] / 4;
    if (log === undefined || numbers === 0) return;
    log.records.set(integers.subarray(AT.transfers / 4, AT.transfers / 4 + numbers), log.length);
    log.length += numbers;
    integers[AT.transferBytes / 4] = 0;
  }

  private readClock(): void {
    const { scratchpad } = this;
    const microseconds = this.cpu.host.clock(scratchpad.get(AT.clock));
    scratchpad.set(AT.clock, Math.floor(microseconds / WORD));
    scratchpad.set(AT.clock + 8, toWord(Math.floor(microseconds)));
  }
}
