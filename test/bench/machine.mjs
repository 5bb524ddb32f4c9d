// Instructions a second in each speed program; the cost of the log; a reference through a link; and assembling.
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runSlice } from "../../dist/libs/image/slice.js";
import { assemble } from "../../dist/libs/toolchain/index.js";
import { everyProgram, logged, sieveLog, supervisorCalls } from "./support/speed-programs.mjs";
import { digits, median, whole, withFolder, withSystemUp } from "./support/tools.mjs";

export const title = "The machine";

const ROUNDS = 5;
const TARGET_MILLIONS = { "speed-loop": 100, "speed-calls": 50 };
const REFERENCES = { inLoop: 16, rounds: 10_000_000 };
const USUAL_LINES = 10_000;

export async function measure() {
  const rows = await withFolder((folder) => {
    const data = join(folder, "data");
    return withSystemUp(data, [], async () => [
      ...(await speed(data, "speed-loop")),
      ...(await speed(data, "speed-calls")),
      ...(await everyProgram(data)),
      await sieveLog(data),
      await supervisorCalls(data),
      await snappedLink(data, folder),
    ]);
  });
  return [...rows, assembling()];
}

/** A run's long stretch is from its first full quantum to its last. */
function stretchOf({ slices }) {
  const quanta = slices.filter(({ body }) => body.end === "quantum");
  const [from, to] = [quanta[0], quanta.at(-1)];
  return { counts: [from.body.instructions, to.body.instructions], seconds: (to.time - from.time) / 1e6 };
}

/** The seconds that a logged run's long stretch takes in one slice, with no paging and no log. */
function bareSeconds(history, stretch) {
  const [from, to] = stretch.counts.map((count) => history.imageAt(history.pointAt(count)));
  const startMs = performance.now();
  const { body } = runSlice(from, history.blobs, { instructions: to.instructions - from.instructions });
  const seconds = (performance.now() - startMs) / 1000;
  assert.deepEqual(body.registers, to.registers);
  return seconds;
}

async function speed(data, name) {
  const program = `test/programs/${name}`;
  const runs = [];
  while (runs.length <= ROUNDS) {
    const run = await logged(data, program, readFileSync(`${program}/expected.txt`, "utf8"));
    const stretch = stretchOf(run);
    runs.push({ millions: run.rate / 1e6, stretch, bare: bareSeconds(run.history, stretch) });
  }
  const [first, ...later] = runs;
  const millions = median(later.map((run) => run.millions));
  const ratio = median(later.map(({ stretch, bare }) => stretch.seconds / bare));
  const bareMillions = median(later.map(({ stretch: { counts }, bare }) => (counts[1] - counts[0]) / bare / 1e6));
  return [
    {
      what: `\`${name}\`, logged`,
      measured: `${whole(millions)} million instructions/s; ${whole(first.millions)} million in the first run`,
      target: `at least ${TARGET_MILLIONS[name]} million`,
      met: Math.min(millions, first.millions) >= TARGET_MILLIONS[name],
      method:
        "Under `ge636 up`, timed by the process's events from its creation to its end, faults and compiling included. " +
        `The median of ${ROUNDS} runs after the first.`,
    },
    {
      what: `logging \`${name}\``,
      measured: `${digits(ratio)} times the bare machine's time (${whole(bareMillions)} million instructions/s)`,
      target: "at most 1.1 times",
      met: ratio <= 1.1,
      method:
        "The time from a logged run's first full quantum to its last, which leaves out starting, linking and typing, " +
        `over that of the same instructions in one slice with no paging and no log. The median of ${ROUNDS} pairs.`,
    },
  ];
}

/** A program that adds up one word of another segment, again and again. */
function adder(folder, name, operand, rounds) {
  const program = join(folder, name);
  const loop = ["loop:", ...new Array(REFERENCES.inLoop).fill(`adla ${operand}`), "sbq 1,dl", "tnz loop"];
  const start = ["entry main", "temp sum", "main: save", "eapbp <table>↑[one]", "lda 0,dl", `ldq =${rounds}`];
  const end = ["sta sp↑sum", "call <sup>↑[print_dec](sp↑sum)", "return"];
  mkdirSync(program);
  writeFileSync(join(program, "main.asm"), [...start, ...loop, ...end].join("\n"));
  writeFileSync(join(program, "table.asm"), "class readonly\nentry one\none: dec 1\n");
  return (data) => logged(data, program, `${REFERENCES.inLoop * rounds}`);
}

async function snappedLink(data, folder) {
  const { inLoop, rounds } = REFERENCES;
  const direct = adder(folder, "direct", "bp↑0", rounds);
  const linked = adder(folder, "linked", "<table>↑[one]", rounds);
  const pairs = [];
  while (pairs.length < 3) pairs.push({ direct: await direct(data), linked: await linked(data) });

  const ratio = median(pairs.map((pair) => pair.direct.rate / pair.linked.rate));
  const others = ({ history }) => history.events.filter(({ type }) => type !== "SliceRun").length;
  const events = Math.max(...pairs.map((pair) => others(pair.linked) - others(pair.direct)));
  const nanoseconds = (kind) => digits(1e9 / median(pairs.map((pair) => pair[kind].rate)));
  return {
    what: "a reference through a snapped link",
    measured: `${digits(ratio)} times a direct one (${nanoseconds("linked")} ns an instruction against ${nanoseconds("direct")}); ${events} more events`,
    target: "at most 2 times, and no event",
    met: ratio <= 2 && events <= 0,
    method:
      `Two logged programs add one word ${whole(inLoop * rounds)} times, ${inLoop} times to a loop: one through a link, ` +
      `one through a base that holds its address. The median of 3 pairs, each from creation to end. Events other than slices are counted.`,
  };
}

function assembling() {
  const procedure = (n) => [
    `p${n}: save`,
    "  lda ap↑0,*  ; the first argument",
    `  cmpa =${n % 1_000}`,
    `  tze done${n}`,
    "  ada sp↑n",
    "  als 2",
    "  sta sp↑n",
    `  tsx7 <library${n % 50}>↑[f]`,
    "  stq ap↑2,*",
    `done${n}: return`,
  ];
  const [usual, tenfold] = [USUAL_LINES, 10 * USUAL_LINES].map((lines) => {
    const source = ["entry p0", "temp n", ...Array.from({ length: lines / 10 }, (_, n) => procedure(n)).flat()].join(
      "\n",
    );
    return () => {
      const startMs = performance.now();
      const { object, diagnostics } = assemble(source, { fileName: "large.asm" });
      assert.ok(object?.words.length > 2 * lines, diagnostics[0]?.message);
      return performance.now() - startMs;
    };
  });
  tenfold();
  const times = Array.from({ length: 3 }, () => [usual(), tenfold()]);
  const [usualMs, tenfoldMs] = [0, 1].map((size) => median(times.map((pair) => pair[size])));
  return {
    what: `assembling ${whole(USUAL_LINES)} lines, and ten times as many`,
    measured: `${digits(usualMs)} ms and ${digits(tenfoldMs)} ms: ${digits(tenfoldMs / usualMs)} times as long`,
    target: "in proportion: at most 15 times",
    met: tenfoldMs <= 15 * usualMs,
    method:
      "`assemble` on a source of short procedures with macros, labels, literals and links, the median of 3 after a " +
      "first run. The larger fills most of a segment.",
  };
}
