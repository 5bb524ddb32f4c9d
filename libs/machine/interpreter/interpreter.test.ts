// XEC and XED, faults, what a program may not do, and what it can learn of the world.
import { describe, expect, test } from "vitest";
import { BareHost, execute, op, opcode } from "../../../test/support/machine.js";
import { halves, INSTRUCTIONS, initialRegisters, instructionWithOpcode, itsPair, run, TAG } from "../index.js";
import { OVERFLOW, OVERFLOW_MASK, ZERO } from "../registers.js";
import { repeatWord } from "../repeat-word.js";
import { HALF, WORD } from "../words.js";

describe("XEC and XED", () => {
  test("what XEC runs sees the XEC's own IC and segment", () => {
    const memory = { 100: itsPair(5, 20), "5:20": op("lda", 2, "ic"), 42: 636, "5:42": 1 };
    expect(execute(op("xec", 100, "*"), { ic: 40, memory })).toMatchObject({ a: 636, ic: 41, pbr: 1, instructions: 1 });
  });
  test("TSX under XEC returns past the XEC", () => {
    const { x, ic } = execute(op("xec", 100), { ic: 40, memory: { 100: op("tsx3", 7) } });
    expect([x[3], ic]).toEqual([41, 7]);
  });
  test("XED runs the pair that holds an odd address, and a transfer in the first word skips the second", () => {
    const pair = (first) => execute(op("xed", 101), { memory: { 100: [first, op("ada", 2, "dl")] } });
    expect(pair(op("lda", 1, "dl"))).toMatchObject({ a: 3, ic: 1, instructions: 1 });
    expect(pair(op("tra", 9))).toMatchObject({ a: 0, ic: 9 });
  });
  test("an XED within an XED runs in order", () => {
    const digit = (n) => [op("als", 3), op("ada", n, "dl")];
    const memory = { 100: [op("xed", 102), op("xed", 104), ...digit(1), ...digit(2)] };
    expect(execute(op("xed", 100), { memory }).a).toBe(0o12);
  });
  test("XED runs the second word as fetched, though the first overwrites it", () => {
    expect(execute(op("xed", 100), { memory: { 100: [op("stz", 101), op("lda", 5, "dl")] } }).a).toBe(5);
  });
  test("a linkage fault in the second word does not run the first again", () => {
    const memory = { 100: [op("aos", 300), op("ada", 200, "*")], 200: op("arg", 0, "f") };
    const { registers, host, word } = execute(op("xed", 100), { memory });
    run(registers, host.put(1, 200, itsPair(1, 300)), { instructions: 1, before: 0 });
    expect([word(300), registers.a, registers.ic]).toEqual([1, 1, 1]);
  });
  test.each(["xec", "xed"])("%s of itself is a lockup", (name) => {
    expect(execute([op(name, 0), op(name, 0)])).toMatchObject({ fault: "lockup", ic: 0, instructions: 0 });
  });
  test("neither may run a repeat", () => {
    const memory = { 100: repeatWord(opcode("rpt"), 1, 1, 0) };
    expect(execute([op("xec", 100), op("lda", 9, "1")], { memory }).fault).toBe("illegal-instruction");
  });
});

describe("faults", () => {
  const privileged = INSTRUCTIONS.filter((each) => each.privileged).map(({ mnemonic }) => mnemonic);

  test("the privileged instructions fault before they form an address", () => {
    expect(privileged.toSorted().join(" ")).toBe("CAM CIOC DIS LACL LAM LDBR LDT RCU RMCM SAM SCU SDBR SMCM SMIC ZAM");
    for (const name of privileged) {
      const { stop, word, ic } = execute(op(name, 100, "id"));
      expect(stop).toEqual({ reason: "fault", kind: "illegal-instruction", detail: `${name} is privileged` });
      expect([word(100), ic]).toEqual([0, 0]);
    }
  });

  test("of the 512 opcodes, those outside the table are illegal and every other does something", () => {
    for (let code = 0; code < 512; code++) {
      const instruction = instructionWithOpcode(code);
      const { stop } = execute([halves(8, code << 9), op("lda", 9, "1"), op("lda", 9, "1")], {
        ic: 1,
        memory: { 8: [op("nop"), op("nop")] },
      });
      const illegal = stop.kind === "illegal-instruction" && !stop.detail.startsWith("sb is locked");
      expect(illegal, `opcode ${code.toString(8)}: ${stop.detail}`).toBe(!instruction || instruction.privileged);
    }
  });

  test.each([0o200, 0o400])("bits 27 and 28 must be zero: %i", (bit) => {
    expect(execute(op("nop") + bit).stop.detail).toContain("bits 27 and 28");
  });

  test.each(["MME1", "MME2", "MME3", "MME4", "DRL"])("%s faults, and is not counted", (name) => {
    expect(execute(op(name))).toMatchObject({ fault: name, ic: 0, instructions: 0 });
  });

  test("overflow faults once the result is stored, unless masked, and then stays on", () => {
    const code = [op("aos", 100), op("ada", 1, "dl")];
    const memory = { 100: WORD / 2 - 1 };
    const faulted = execute(code, { memory, instructions: 2 });
    expect([faulted.fault, faulted.word(100), faulted.ic]).toEqual(["overflow", WORD / 2, 0]);
    const masked = execute(code, { memory, instructions: 2, indicators: OVERFLOW_MASK });
    expect(masked).toMatchObject({ fault: undefined, ic: 2, indicators: OVERFLOW | OVERFLOW_MASK });
  });

  test("IC wraps round at the end of a segment", () => expect(execute(op("nop"), { ic: HALF - 1 }).ic).toBe(0));
});

describe("the clock, the timer and the switches", () => {
  test("RCCL asks the host for the time at this instruction's count", () => {
    const host = new BareHost().put(0, 0, [op("nop"), op("rccl")]);
    host.clock = (count) => 5 * WORD + count;
    const registers = initialRegisters();
    run(registers, host, { instructions: 2, before: 1_000 });
    expect([registers.a, registers.q]).toEqual([5, 1_001]);
  });
  test("the timer fills bits 0-26, and counts down once an instruction", () => {
    const timer = (before) => execute(op("stt", 100), { before }).word(100) / 2 ** 9;
    expect([0, 1, 2, 2 ** 27, 2 ** 40 + 3].map(timer)).toEqual([0, 2 ** 27 - 1, 2 ** 27 - 2, 0, 2 ** 27 - 3]);
  });
  test("the switches are off", () => expect(execute(op("rsw"), { a: 5 })).toMatchObject({ a: 0, indicators: ZERO }));
});

describe("the host", () => {
  test("gets an MME's code, and the processor goes on from the registers that it leaves", () => {
    const host = new BareHost().put(0, 0, [op("mme", 7)]).put(0, 100, itsPair(5, 20));
    host.masterModeEntry = (code, references) => {
      const { segment, offset } = references.follow(0, 100);
      references.write(segment, offset, code);
      references.registers.ic = 33;
      return "stop";
    };
    const registers = initialRegisters();
    expect(run(registers, host, { instructions: 9, before: 0 })).toEqual({
      instructions: 1,
      stop: { reason: "supervisor" },
    });
    expect([host.get(5, 20), registers.ic]).toEqual([7, 33]);
  });

  test("gets an XP pair, and the instruction later goes on as if it had read an ITS pair", () => {
    const host = new BareHost()
      .put(0, 0, [op("lda", 100, "*")])
      .put(0, 100, [halves(8, TAG.XP), 9])
      .put(5, 20, [636]);
    host.executePair = (pair, even, odd, journal, references) => {
      expect([pair, even, odd]).toEqual([{ segment: 0, offset: 100 }, halves(8, TAG.XP), 9]);
      references.registers.journal = [...journal, ...itsPair(5, 20)];
      return "continue";
    };
    const registers = initialRegisters();
    run(registers, host, { instructions: 2, before: 0 });
    expect(registers).toMatchObject({ a: 636, ic: 1, journal: [] });
  });

  test("can stop before an instruction, and after a write that changes nothing", () => {
    const host = new BareHost().put(0, 0, [op("nop"), op("stz", 100), op("tra", 0)]);
    const stopped = (options) => run(initialRegisters(), host, { instructions: 9, before: 0, ...options });
    expect(stopped({ breakpoints: new Set([0]) })).toEqual({ instructions: 3, stop: { reason: "breakpoint" } });
    expect(stopped({ watches: new Set([100]) })).toMatchObject({ instructions: 2, stop: { reason: "watch" } });
  });
});
