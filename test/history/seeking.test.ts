import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { lastWrite, moveFrom, Scope, viewAt } from "../../libs/history/index.js";
import { stepFrom } from "../../libs/history/replay/motion.js";
import { comparePoints } from "../../libs/history/replay/point.js";
import { runFrom } from "../../libs/history/replay/search.js";
import { historyOpener, loadHistory } from "../../libs/history/source.js";
import { applySlice } from "../../libs/image/apply.js";
import { imageMessage } from "../../libs/image/image.js";
import { runSlice } from "../../libs/image/slice.js";
import { allPoints, record } from "../support/histories.js";
import { main, show, source, sup } from "../support/programs/guest.js";

const SEEDED = { seed: 636, numRuns: 12 };

/** Recursion, links, an array on the stack and shared data, over enough instructions for keyframes and pieces. */
const busy = {
  main: main(
    `ldx2 900,du / outer: ldx1 63,du / inner: asq sp↑buffer,1 / adq 7,dl / sbx1 1,du / tpl inner / stq sp↑n
     call <down>↑[down](=3) / aos <d>↑0,2 / sbx2 1,du / tnz outer / ${show("sp↑n")}`,
  ),
  down: source(
    "entry down / temp k / down: save / lda ap↑0,* / tze out / sba 1,dl / sta sp↑k / call down(sp↑k) / out: return",
  ),
  d: source("class data / bss 1000"),
};

/** What a program can see of itself. Paging differs between two runs, and so do the shared pages last seen. */
function essence(image) {
  const { registers, links, instructions, blocks } = imageMessage(image);
  const written = blocks.filter(({ values }) => values.some(Boolean));
  return {
    instructions,
    registers,
    links,
    blocks: written.sort((a, b) => a.segment - b.segment || a.offset - b.offset),
  };
}

describe.each([
  ["long slices", {}, {}],
  ["short slices and small pages", { quantum: 997 }, { pageWords: 64 }],
])("with %s", (_name, settings, configuration) => {
  test("seeking to a point gives what the CPU has after running straight to it", async () => {
    const { history } = await record(busy, settings, configuration);
    const counts = fc.integer({ min: 1, max: history.end.instructions - 1 });
    const straightTo = async (count) => {
      const { system, id } = await record(busy, { maxInstructions: count }, configuration);
      return system.state("cpu0").processes.get(id).image;
    };
    const property = fc.asyncProperty(counts, async (count) => {
      expect(essence(history.imageAt(history.pointAt(count)))).toEqual(essence(await straightTo(count)));
    });
    await fc.assert(property, SEEDED);
  });
});

test("seeks in any order within one long slice give what running straight from its start does", async () => {
  const scatter = main(
    "stz sp↑buffer / ldq =150000 / loop: eax1 0,ql / anx1 63,du / asq sp↑buffer,1 / sbq 1,dl / tnz loop",
  );
  const { history } = await record({ main: scatter });
  const { timeline } = history;
  const step = timeline.steps.findIndex(({ body }) => body.count > 2 ** 19);
  const start = timeline.after(step);
  const counts = fc.integer({ min: 1, max: timeline.steps[step].body.count - 1 });
  for (const count of [...fc.sample(counts, SEEDED), 2 ** 18, 2 ** 18 - 1, 2 ** 15, 2 ** 18 + 2 ** 15]) {
    const straight = timeline.imageAt(start);
    applySlice(straight, runSlice(straight, history.blobs, { instructions: count }).body);
    expect(essence(timeline.imageAt({ step, instructions: start.instructions + count }))).toEqual(essence(straight));
  }
});

test("every point is the same whichever was seen before it", async () => {
  const { history } = await record("examples/computed", { quantum: 11 }, { pageWords: 64 });
  const points = allPoints(history);
  const forward = points.map((point) => JSON.stringify(viewAt(history, point).registers));
  expect(points.toReversed().map((point) => JSON.stringify(viewAt(history, point).registers))).toEqual(
    forward.toReversed(),
  );
});

describe("moving", async () => {
  const { history } = await record("test/programs/factorial", { quantum: 13 }, { pageWords: 64, corePages: 6 });
  const scope = new Scope(history, history.start);

  async function stopsOf(motion, direction, conditions = {}) {
    const stops = [];
    let halt = { point: direction === "forward" ? history.start : history.end };
    for (;;) {
      halt = await moveFrom(history, halt.point, motion, direction, conditions);
      if (halt.reason === "start" || halt.reason === "end") return stops;
      stops.push(halt.point);
    }
  }
  const inside = (points) => points.filter(({ instructions: count }) => count > 0 && count < history.end.instructions);

  test.each([
    ["a breakpoint", "continue", { breakpoints: scope.locateAll("fact") }, 11],
    ["a watch on a word of the stack", "continue", { watches: [scope.locate("answer")] }, 1],
    ["a watch on a link", "continue", { watches: [scope.locate("lp↑2")] }, 1],
    ["linkage faults", "continue", { faults: ["linkage"] }, 4],
    ["source lines", "step", {}, 122],
    ["instructions", "stepi", {}, 422],
  ])("forward and backward runs stop at the same places, for %s", async (_name, motion, conditions, count) => {
    const forward = inside(await stopsOf(motion, "forward", conditions));
    expect(forward).toHaveLength(count);
    expect(inside(await stopsOf(motion, "backward", conditions)).toReversed()).toEqual(forward);
  });

  test("they do for any mix of breakpoints, watches and faults", async () => {
    const places = (segment, most) =>
      fc.array(fc.record({ segment: fc.constant(segment), offset: fc.nat(most) }), { maxLength: 2 });
    const conditions = fc.record({
      breakpoints: places(6, 40),
      watches: places(3, 200),
      faults: fc.subarray(["segment", "call"]),
    });
    const property = fc.asyncProperty(conditions, async (each) => {
      const [forward, backward] = [
        await stopsOf("continue", "forward", each),
        await stopsOf("continue", "backward", each),
      ];
      expect(inside(backward).toReversed()).toEqual(inside(forward));
      expect(forward.toSorted(comparePoints)).toEqual(forward);
    });
    await fc.assert(property, SEEDED);
  });

  test.each(["stepi", "step", "nexti", "next", "finish"])(
    "a reverse %s from a callee's first instruction is the caller's transfer, with the link as it was",
    async (motion) => {
      const entry = await moveFrom(history, history.start, "continue", "forward", {
        breakpoints: scope.locateAll("fact"),
      });
      expect(viewAt(history, entry.point).hidden.linkage[0]).toMatchObject({ snapped: true, text: "ITS 6↑0" });
      const { point } = await moveFrom(history, entry.point, motion, "backward");
      const view = viewAt(history, motion === "finish" ? history.pointAt(point.instructions) : point);
      expect([view.instructions, view.next.text]).toEqual([entry.point.instructions - 1, "tra <fact>↑[fact]"]);
      expect(view.hidden.linkage[0]).toMatchObject({ snapped: false, text: "ARG 10,F" });
      expect(view.hidden.descriptor.map(({ name }) => name)).not.toContain("fact");
    },
  );

  test("stepping back over a supervisor call takes back what it typed", () => {
    const { point } = history.marks.find(({ kind }) => kind === "call");
    expect([history.outputAt(point), history.outputAt(stepFrom(history, point, -1).point)]).toEqual(["10! = ", ""]);
  });

  test("next and finish pass over deeper calls of the same procedure", async () => {
    const breakpoints = scope.locateAll("fact.asm:9");
    const { point } = await moveFrom(history, history.start, "continue", "forward", { breakpoints });
    const after = await moveFrom(history, point, "next", "forward");
    expect(viewAt(history, after.point).traceback.map(({ source }) => source.line)).toEqual([10, 5]);
    expect((await moveFrom(history, after.point, "next", "backward")).point).toEqual(point);
    const out = await moveFrom(history, point, "finish", "forward");
    expect(viewAt(history, out.point).traceback.map(({ source }) => source.line)).toEqual([6]);
  });

  test("a search can be interrupted", async () => {
    const signal = AbortSignal.abort();
    for (const [from, direction] of [
      [history.start, "forward"],
      [history.end, "backward"],
    ]) {
      const halt = await runFrom(history, from, direction, { breakpoints: scope.locateAll("fact") }, { signal });
      expect([halt.reason, halt.point]).toEqual(["interrupted", from]);
    }
  });
});

describe("the last write of a word", () => {
  test("is an instruction, even one that changed nothing; an event; or none", async () => {
    const { history } = await record({ main: main(`lda 5,dl / sta sp↑n / sta sp↑n / ${show("sp↑n")}`) });
    const scope = new Scope(history, history.pointAt(12));
    const why = (place) => lastWrite(history, history.end, scope.locate(place));
    expect(await why("n")).toMatchObject({ by: "instruction", instruction: 12, before: 5, after: 5 });
    expect(await why("lp↑2")).toMatchObject({ by: "event", event: { type: "LinkSnapped" } });
    expect(await why("main")).toMatchObject({ by: "start" });
  });

  test.each([1, 2])("is followed through shared pages into the process that made it, on %i CPUs", async (cpus) => {
    const writer = (name, offset, value) => `${name}: save / lda ${value},dl / sta <d>↑${offset} / return`;
    const forkAndJoin = (entry) => `${sup("fork", "sp↑n", entry)} / ${sup("join", "sp↑n")}`;
    const body = `${forkAndJoin("first")} / ${forkAndJoin("second")} / ${show("<d>↑0")}`;
    const { history, log } = await record(
      {
        main: main(body, `${writer("first", 0, 7)} / ${writer("second", 1, 8)}`),
        d: source("class data / dec 1, 2, 3"),
      },
      {},
      { cpus },
    );
    const why = (place, open) =>
      lastWrite(history, history.end, new Scope(history, history.end).locate(place), { open });
    const found = await why("d↑0", historyOpener(log, history));
    expect([found.by, found.history.process, found.before, found.after]).toEqual(["instruction", 2, 1, 7]);
    expect(found.grants.map(({ process }) => process)).toEqual([1, 3]);
    expect(viewAt(await loadHistory(log, 2), found.writer).next.text).toBe("sta <d>↑0");
    expect((await why("d↑2", historyOpener(log, history))).by).toBe("file");
    expect((await why("d↑0")).by).toBe("elsewhere");
  });
});
