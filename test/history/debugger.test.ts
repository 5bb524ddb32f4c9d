import { expect, test } from "vitest";
import { UserError } from "../../libs/util/errors.js";
import { debuggerOn } from "../support/debugger.js";
import { record } from "../support/histories.js";

const factorial = await record("test/programs/factorial");

const debug = (run = factorial) => debuggerOn(run);

test("break main and continue stops at main, as in rr, and only once", async () => {
  const gdb = debug();
  expect(await gdb("break main", "continue")).toMatch(/^Breakpoint 1: main.*\n#0 <main>↑\[main\]\(\) at main.asm:4\n/);
  expect(await gdb("c")).toContain("| 10! = 3628800\nThis is the end of the history: process 1 exited with code 0.");
  expect(await gdb("rc")).toMatch(/^Breakpoint 1[\s\S]*\(at 0\)/);
  expect(await gdb("rc")).toContain("This is the start of the history.");
});

test("a breakpoint can be on a line, have a condition, be temporary, disabled or deleted", async () => {
  const gdb = debug();
  expect(await gdb("b fact.asm:9 if less == 4", "c")).toContain("#0 <fact>↑[fact](5, 0) at fact.asm:9");
  expect(await gdb("condition 1 $q < 2", "c")).toContain("<fact>↑[fact](2, 0)");
  expect(await gdb("disable 1", "tb 14", "c")).toMatch(/^Temporary breakpoint 2.*\n#0 <fact>↑\[fact\]\(0, 0\)/);
  expect(await gdb("i b")).toMatch(/^1 +breakpoint .* if \$q < 2, disabled, hit 2 times\n$/);
  expect(await gdb("enable", "condition 1", "rc 3")).toContain("<fact>↑[fact](3, 0)");
  expect(await gdb("delete", "i b")).toBe("No breakpoints.\n");
});

test("a watchpoint stops just after the write, from either side, and names the writer", async () => {
  const gdb = debug();
  const forward = await gdb("n", "watch answer", "c");
  expect(forward).toMatch(
    /Old value = 0+ \(0\)\n {2}New value = \d+ \(3628800\)\n {2}Written by .* stq ap↑2,\*, at fact.asm:12/,
  );
  expect(await gdb("c", "rc")).toBe(forward);
});

test("a caught linkage fault shows the link unsnapped; a step on snaps it, and a step back restores it", async () => {
  const gdb = debug();
  expect(await gdb("catch linkage", "c")).toMatch(/LinkageFault +main\+21 through lp↑2/);
  const look = async () => [await gdb("p/a lp↑2"), (await gdb("info segments")).includes("fact")];
  expect(await look()).toEqual(["lp↑2 = ARG 10,F\n", false]);
  expect(await gdb("when")).not.toContain("LinkSnapped");
  await gdb("si");
  expect(await look()).toEqual(["lp↑2 = ITS 6↑0\n", true]);
  await gdb("delete", "rsi");
  expect(await look()).toEqual(["lp↑2 = ARG 10,F\n", false]);
});

test("names are looked up in the selected frame, and finish leaves that frame", async () => {
  const gdb = debug();
  expect(await gdb("b fact.asm:9", "c 3", "p/d less")).toBe("less = 7\n");
  expect(await gdb("up 2", "p/d less")).toBe("less = 9\n");
  expect(await gdb("info args")).toBe("ap↑0,* = 10\nap↑2,* = 0\n");
  expect(await gdb("bt 2")).toMatch(/^#0 .*\n#1 .*\n$/);
  expect(await gdb("delete", "finish")).toContain("#0 <main>↑[main]() at main.asm:6");
  expect(await gdb("p/d answer")).toBe("answer = 3628800\n");
});

test("print, x, disassemble, list, display and info output show the process", async () => {
  const gdb = debug();
  expect(await gdb("advance 7", "p $count")).toMatch(/\(393\)/);
  expect(await gdb("x/2i main")).toMatch(/^<main>↑\[main\] +adbsp lp↑0\n<main>↑\[main\]\+1 /);
  expect(await gdb("disas")).toMatch(/^=> <main>↑\[main\]\+33 +\d{12} +stplp sp↑24 +; 7: call/);
  expect(await gdb("list")).toMatch(/=> 7 +call +<sup>↑\[print_dec\]/);
  expect(await gdb("info output")).toBe("10! = \n");
  expect(await gdb("display/d answer", "rn", "rn")).toMatch(/\n1: answer = 0\n$/);
  expect(await gdb("info output")).toBe("No output.\n");
  expect(await gdb("advance sup:print", "p/s sp↑26,*,*")).toBe('sp↑26,*,* = "10! = "\n');
});

test("goto, checkpoint and restart move without stopping; why explains a word and an event", async () => {
  const gdb = debug();
  expect(await gdb("b fact", "goto 400", "checkpoint", "goto linker0-4")).toContain("(at 21)");
  expect(await gdb("restart 1", "why answer")).toMatch(/written by instruction \d+ of process 1.*\n.* stq ap↑2,\*/);
  expect(await gdb("why linker0-4")).toMatch(
    /SearchRequested.*\n.*SegmentFound.*\n.*SegmentMadeKnown.*\n.*LinkSnapped/,
  );
});

test("an error is a place to stop, and the end says what it was", async () => {
  const gdb = debug(await record("examples/errors/access-violation"));
  expect(await gdb("catch error", "c")).toMatch(/^Catchpoint 1: error\n.*ProcessHalted/m);
  expect(await gdb("c")).toMatch(/end of the history: process 1 is suspended \(.+\)/);
});

test.each([
  ["braek main", "did you mean break?"],
  ["re", "could be reverse-step"],
  ["b fatc", 'did you mean "fact"?'],
  ["b answer", "use watch"],
  ["b main if 1", "not a condition"],
  ["b main if $z == 1", "no register $z"],
  ["b main if nosuch == 1", 'nothing is named "nosuch"'],
  ["b nosuch.asm:3", "never knew"],
  ["watch sp↑0@99999", "at most 4096 words"],
  ["catch pgae", "did you mean page?"],
  ["delete 7", "no breakpoint 7"],
  ["step x", "not a count"],
  ["up", "no frame 1"],
  ["goto 9999", "from 0 to 423"],
  ["x/2z main", 'no format "z"'],
  ["x/constructor main", "no format"],
  ["info", "say which"],
  ["p 99999999999999", "not a 36-bit word"],
])("%s is refused: %s", async (line, message) => {
  const error = await debug()(line).catch((error) => error);
  expect([error instanceof UserError, error.message]).toEqual([true, expect.stringContaining(message)]);
});
