import { expect, test } from "vitest";
import { readProgram } from "../../libs/cli/files/sources.js";
import { applySlice } from "../../libs/image/apply.js";
import { runSlice } from "../../libs/image/slice.js";
import { traceback } from "../../libs/image/stack/traceback.js";
import { runAlone } from "../support/memory-system.js";
import { main, source, sup } from "../support/programs/guest.js";

test.each([
  ["segment-not-found", "lda <nowhere>↑0"],
  ["symbol-not-found", "lda <main>↑[nothing]"],
  ["access-violation", "sta lp↑0"],
  ["access-violation", "lda sp↑p,*", "lda =0o001000000043 / sta sp↑p"],
  ["out-of-bounds", "lda 5000"],
  ["illegal-instruction", "ldbr 0"],
  ["illegal-instruction", "mme 0"],
  ["illegal-instruction", "drl 0"],
  ["illegal-instruction", "lda 0,f"],
  ["illegal-instruction", "ldbsb 5,du"],
  ["illegal-instruction", "oct 0"],
  ["overflow", "ada 1,dl", "lda =0o377777777777"],
  ["divide-check", "div 0,dl"],
  ["lockup", "xec *"],
  ["lockup", "lda *,*"],
  ["instruction-limit", "tra *"],
  ["supervisor-call", sup("print")],
  ["deadlock", sup("lock", "main"), sup("lock", "main")],
])("%s: %s", async (kind, statement, before = "nop 0") => {
  const text = main("call f(=5, =-6)", `f: save / ${before} / ${statement} / return`);
  const line = text.split("\n").lastIndexOf(statement) + 1;
  const outcome = await runAlone({ main: text }, { maxInstructions: 5000 });
  expect(outcome).toMatchObject({
    state: "suspended",
    problem: { kind, advice: expect.stringMatching(/ge636 \w+ 1|Correct/) },
  });
  expect(outcome.problem.notes[0]).toEqual({ label: `main.asm:${line}`, text: statement });
  expect(outcome.traceback).toEqual([`#0 <main>↑[f](5, -6) at main.asm:${line}`, "#1 <main>↑[main]() at main.asm:5"]);
});

test("runaway recursion overflows the stack, and its traceback is folded", async () => {
  const { problem, traceback: lines } = await runAlone({
    main: main("call <r>↑[r]"),
    r: source("entry r / r: save noargs / call r"),
  });
  expect(problem.kind).toBe("stack-overflow");
  expect(lines).toHaveLength(11);
  expect(lines[6]).toMatch(/^… 10\d{3} more frames: r × 10\d{3}$/);
  expect(lines.at(-1)).toContain("<main>↑[main]");
});

test("the limit is exact, and resuming lifts it", async () => {
  const { system, id, counts } = await runAlone(readProgram(["test/programs/factorial"]), {
    maxInstructions: 100,
    quantum: 33,
  });
  expect(counts.instructions).toBe(100);
  expect((await system.resume(id)).output).toBe("10! = 3628800\n");
});

test("the traceback is right at every instruction of CALL, SAVE and RETURN", async () => {
  const calls = "call <a>↑[a](=1)";
  const program = {
    main: main(`${calls} / ${sup("pause")} / ${calls}`),
    a: source("entry a / temp w(40) / a: save / call <b>↑[b](sp↑w, =2) / return"),
    b: source("entry b / b: save / call c / return / c: save noargs / return"),
  };
  const { system, id } = await runAlone(program);
  const { image, blobs } = await system.client.image(id);
  const seen = [];
  for (let stop = { reason: "limit" }; stop.reason === "limit"; ) {
    const names = traceback(image, blobs)
      .map((frame) => frame.procedure)
      .join(" ");
    if (names !== seen.at(-1)) seen.push(names);
    const slice = runSlice(image, blobs, { instructions: 1 });
    applySlice(image, slice.body);
    stop = slice.stop;
  }
  expect(seen).toEqual(["main", "a main", "b a main", "c b a main", "b a main", "a main", "main", ""]);
});
