// A repair is kept or refused, never ignored.
import { expect, test } from "vitest";
import { verifyHistories } from "../../libs/history/verify/verify.js";
import { Random } from "../../libs/util/random.js";
import { MemorySystem } from "../support/memory-system.js";
import { main, show, source, sup } from "../support/programs/guest.js";

/** By name and class. Word n of each holds its base plus n; symbols p and q are words 1 and 2. */
const BASES = { "one readonly": 100, "two readonly": 200, "two data": 300 };
const SYMBOLS = { p: 1, q: 2 };

/** Each loads A through a link that fails, from a segment and symbol that the test can predict. */
const LINKS = [
  { code: "lda <lost>↑[p]", name: "lost", symbol: "p" },
  { code: "lda <lost data>↑[x]", name: "lost", symbol: "x" },
  { code: "ldx7 1,du / lda <two data>↑[x]-1,7", name: "two data", symbol: "x" },
  { code: "lda <two>↑0", name: "two", symbol: "" },
  { code: "ldb3 <lost> / lda 3↑0", name: "lost", symbol: "", refuses: "symbol" },
  { code: "ldb3 <one> / lda 3↑[x]", name: "one", symbol: "x" },
  { code: "ldb3 <one> / eab2 [x] / lda 2↑0", name: "one", symbol: "x", refuses: "name" },
];
/** As typed, and as meant; undefined for what is no name. */
const NAMES = [
  ["", ""],
  ["", ""],
  ["one", "one"],
  [" ONE ", "one"],
  ["/lib/../lib/one", "one"],
  ["<two data>", "two data"],
  ["/lib/two:readonly", "two readonly"],
  ["gone", "gone"],
  ["one two", undefined],
  ["/lib/", undefined],
];
const TYPED_SYMBOLS = [
  ["", ""],
  ["", ""],
  ["p", "p"],
  [" [Q]", "q"],
  ["y", "y"],
  ["p+1", undefined],
];

function wordRead({ name, symbol }) {
  const base = BASES[name === "one" ? "one readonly" : name];
  const offset = symbol === "" ? 0 : SYMBOLS[symbol];
  return base === undefined || offset === undefined ? undefined : base + offset;
}

/** It uses the link, then again after an unsnap, after its segment is released, and in a daughter. */
function programWith({ code }) {
  const use = "call <user>↑[f]";
  const release = sup("release", "<user>↑0");
  const daughter = `${sup("fork", "sp↑n", "work")} / ${sup("join", "sp↑n")}`;
  const body = [use, sup("unsnap"), use, release, daughter, use];
  return {
    main: main(body.join(" / "), `work: save noargs / ${use} / return`),
    user: source(`entry f / temp n / f: save noargs / ${code} / sta sp↑n / ${show("sp↑n")} / return`),
  };
}

test("whatever the link and the repairs, the program reads what they add up to", async () => {
  const system = await MemorySystem.start({ cpus: 2 });
  for (const [name, base] of Object.entries(BASES)) {
    const [proper, segmentClass] = name.split(" ");
    const words = `dec ${base} / p: dec ${base + 1} / q: dec ${base + 2}`;
    await system.install({ [proper]: source(`class ${segmentClass} / entry p, q / ${words}`) });
  }
  const random = new Random(636);
  const pick = (items) => items[random.below(items.length)];
  for (const link of [...LINKS, ...LINKS, ...LINKS, ...LINKS, ...LINKS]) {
    let outcome = await system.run(programWith(link), { eager: random.below(2) === 0 });
    const meant = { ...link };
    while (wordRead(meant) === undefined) {
      expect(outcome.state, link.code).toBe("suspended");
      const [[pointSegment, name], [pointSymbol, symbol]] = [pick(NAMES), pick(TYPED_SYMBOLS)];
      const resumed = system.resume(outcome.id, { pointSegment, pointSymbol, unsnap: random.below(3) === 0 });
      if (name === undefined || symbol === undefined || { name, symbol }[link.refuses]) {
        await expect(resumed, `${link.code} to ${pointSegment}:${pointSymbol}`).rejects.toThrow(/cannot|only/);
        continue;
      }
      outcome = await resumed;
      Object.assign(meant, { name: name || meant.name, symbol: symbol || meant.symbol });
    }
    expect(outcome, JSON.stringify(meant)).toMatchObject({
      state: "finished",
      output: `${wordRead(meant)} `.repeat(4),
    });
  }
  expect(system.events("InputRejected")).toEqual([]);
  expect((await verifyHistories(system.log)).mismatches).toEqual([]);
});

test("an ambiguous name is mended with a class, spelt as the error lists it", async () => {
  const system = await MemorySystem.start();
  const { id } = await system.run({
    main: main(show("<t>↑0")),
    t: source("class data / dec 1"),
    "t 2": source("class readonly / dec 2"),
  });
  expect((await system.resume(id, { pointSegment: "t", pointSymbol: "readonly" })).output).toBe("2 ");
});
