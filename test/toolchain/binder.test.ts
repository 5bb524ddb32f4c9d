import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readProgram } from "../../libs/cli/files/sources.js";
import { opcodeOf, upper } from "../../libs/machine/words.js";
import { describeLink } from "../../libs/object/lookup.js";
import { formatDeclaration } from "../../libs/toolchain/binder/declaration.js";
import { bind, bindGroups, formatMap, parseDeclaration } from "../../libs/toolchain/index.js";
import { objectOf, objectsOf, programFolders } from "../support/assembly.js";
import { runAlone } from "../support/memory-system.js";
import { main, say, show, speaker, sup } from "../support/programs/guest.js";

const run = (objects, options) =>
  runAlone(
    objects.map((object) => ({ directory: "", object })),
    options,
  );
const linksOf = (object) => object.links.map(describeLink);

/** Binds sources into one segment, on the terms of a declaration file's lines. */
function bound(sources, declaration = "") {
  const [options] = parseDeclaration(declaration.replaceAll(" / ", "\n"), "x.bind");
  return bind(objectsOf(sources), { ...options, name: options.name || "main" });
}

describe("a program prints the same, in as many instructions, bound or loose", () => {
  // Too long to run twice, in need of an install, or about segments that stay apart.
  const folders = programFolders().filter((folder) => !/speed-|upgrade|eager/.test(folder));

  test.each(folders)("%s", async (folder) => {
    const read = (name) => (existsSync(`${folder}/${name}`) ? readFileSync(`${folder}/${name}`, "utf8") : "");
    const input = read("input.txt").split("\n").slice(0, -1);
    const objects = readProgram([folder]).map(({ object }) => object);
    // What the classes example shows is how segments of several classes differ, so only its pure ones can be one.
    const stays = ({ segmentClass }) => folder.endsWith("classes") && segmentClass !== "pure";
    const parts = objects.filter((each) => !stays(each)).sort((a, b) => (b.name === "main") - (a.name === "main"));
    const { object } = bind(parts, { name: "program" });

    const loose = await run(objects, { input });
    const joined = await run([object, ...objects.filter(stays)], { input, start: "program" });
    expect(joined).toMatchObject({ state: "finished", output: read("expected.txt") });
    // A spin on an interlock lasts as long as the other process happens to hold it.
    if (!folder.endsWith("daughters")) expect(joined.instructions).toBe(loose.instructions);
    expect(object.links.filter((link) => parts.some((part) => part.name === link.segment))).toEqual([]);
  });
});

test("references between the parts take no linkage fault", async () => {
  const sources = {
    main: main(
      "call <lib>↑[f](<table>↑[x]+1) / ldb3 <table> / lda 3↑0 / ada <table readonly>↑2 / cmpa 8,dl / tze *+2 / drl",
    ),
    lib: "entry f / f: save / lda ap↑0,* / cmpa <table>↑[x]+1 / tze *+2 / drl / return",
    table: "class readonly / entry x / x: dec 3, 4, 5",
  };
  const faults = async (objects) => {
    const { state, system } = await run(objects);
    return [state, system.events("LinkageFault").length];
  };
  expect(await faults(objectsOf(sources))).toEqual(["finished", 5]);
  expect(await faults([bound(sources).object])).toEqual(["finished", 0]);
});

test("a call's instructions are the same whether the callee is in the same segment or not", () => {
  const caller = "temp a / call <lib>↑[f](sp↑a, =1) / call <lib>↑[f]";
  const loose = objectOf(caller).words;
  const joined = bound({ main: caller, lib: "entry f / f: return" }).object.words.slice(0, loose.length);
  const local = objectOf(`${caller.replaceAll("<lib>↑[f]", "f")} / f:`).words;
  expect(Array.from(joined, opcodeOf)).toEqual(Array.from(loose, opcodeOf));
  expect(joined.map(opcodeOf)).toEqual(local.map(opcodeOf));
  // Only the address of each TRA differs.
  expect(
    Array.from(
      joined.filter((word, at) => word !== loose[at]),
      opcodeOf,
    ),
  ).toEqual([0o710, 0o710]);
});

test("identical links to a named segment are merged, and those through a base are not", () => {
  const part = "lda <out>↑[x] / lda 3↑[x] / eab2 [x] / ldb3 <out>";
  expect(linksOf(bound({ a: part, b: `lda <out>↑[x],1 / ${part}` }).object)).toEqual([
    "<out>↑[x]",
    "3↑[x]",
    "[x]",
    "<out>",
    "<out>↑[x],1",
    "3↑[x]",
    "[x]",
  ]);
});

test("T becomes the largest, and every use of it and of an address is relocated", () => {
  const small = "x: staq sp↑T+20 / lda =T / zero x, -T / dec T/8, 2*x+1, y-x / y: tally x, 1";
  const { object } = bound({ large: "temp a(100) / dec 1", small });
  const moved = objectOf(`temp a(100) / dec 1 / eight / ${small}`);
  expect([object.frameWords, upper(object.linkage[0]), upper(object.linkage[1])]).toEqual([128, 128, 2 ** 18 - 128]);
  expect(object.words).toEqual(moved.words);
});

test("binding keeps every entry and the first file's start, whichever part lies first", () => {
  const { object, parts } = bound({
    a: "entry z, b / b: ldb3 <c> / z: lda 3↑0",
    c: "class readonly / entry c / c: dec 1",
  });
  expect(parts.map((part) => part.object.name)).toEqual(["c", "a"]);
  expect(object).toMatchObject({ start: "z", segmentClass: "pure" });
  expect(object.entries.map(({ name, offset }) => `${name} ${offset}`)).toEqual(["b 8", "c 0", "z 9"]);
});

test("a bound segment can be bound again, and still answers to its parts' names", async () => {
  const library = bound(
    { one: speaker("1"), two: `entry g / temp a(99) / g: save / call <one>↑[f] / ${show("=T")} / return` },
    "segment lib",
  );
  const { object } = bind(
    [objectOf(main("call <one>↑[f] / call <two>↑[g]() / call <lib>↑[f]", "", "temp a(200)")), library.object],
    { name: "main" },
  );
  expect(linksOf(object)).toEqual(["<sup>↑[print]", "<sup>↑[print_dec]"]);
  expect((await run([object])).output).toBe(`11${object.frameWords} 1`);
});

test("a traceback's tables follow the parts", () => {
  const { lines, sources, labels } = bound({ a: "x: nop", b: "\nx: nop" }).object;
  expect(lines.map(({ offset, source, line }) => `${offset} ${sources[source].name}:${line}`)).toEqual([
    "0 a.asm:1",
    "8 b.asm:2",
  ]);
  expect(labels.map(({ offset }) => offset)).toEqual([0, 8]);
});

test("the map says where each part went and what became of each link", () => {
  const map = formatMap(bound({ a: `entry f / f: call <b>↑[g] / ${say("a")}`, b: `entry g / g: ${say("b")}` }));
  expect(map.split("\n").map((line) => line.trim().replace(/ +/g, " "))).toEqual(
    expect.arrayContaining([
      "b pure at 16 length 12 T = 32 b.asm",
      "g 16 b",
      "a <b>↑[g] → 16",
      "lp↑2 <sup>↑[print] from a, b",
    ]),
  );
});

describe("a declaration file", () => {
  const sources = { main: main("call <trig>↑[f] / call <sine>↑[f] / call <old>↑[f]"), sine: speaker("bound ") };

  test("equates names, to a part or to an outside segment", async () => {
    const { object } = bound(sources, "equate trig = sine, old = new");
    expect(linksOf(object)).toEqual(["<new>↑[f]", "<sup>↑[print]"]);
    expect((await run([object, objectOf(speaker("new"), { name: "new" })])).output).toBe("bound bound new");
  });

  test("keeps links dynamic", async () => {
    const { object } = bound(sources, "equate trig = sine, old = sine / dynamic <trig>↑[f], old");
    expect((await run([object, objectOf(speaker("loose "), { name: "sine" })])).output).toBe("loose bound loose ");
  });

  test("gives the name, the class, the start and the external symbols, which settles a clash", () => {
    const parts = { a: "entry f, g / f: g: nop", b: "entry f, h, k / f: h: k: nop" };
    const { object } = bound(parts, "SEGMENT Lib Impure ; a comment / external <b>|[f], g / start h");
    expect(object).toMatchObject({ name: "lib", segmentClass: "impure", start: "h" });
    expect(object.entries.map(({ name, offset }) => `${name} ${offset}`)).toEqual(["f 8", "g 0", "h 8"]);
  });

  test("groups parts into several segments, and points the links between them", async () => {
    const objects = objectsOf({
      main: main(`call <sine>↑[f] / ${show("<table>↑1")}`),
      sine: speaker("sine "),
      table: "class readonly / dec 5, 6",
    });
    const segments = parseDeclaration("segment main\nparts main\nsegment lib\nparts sine, table", "x.bind");
    const groups = segments.map((options) => ({
      options,
      objects: objects.filter(({ name }) => options.files.includes(name)),
    }));
    const made = bindGroups(groups).bindings.map(({ object }) => object);
    expect(linksOf(made[0]).slice(0, 2)).toEqual(["<lib>↑[f]", "<lib>↑33"]);
    expect((await run(made)).output).toBe("sine 6 ");
  });

  test("puts first a part that another segment addresses by number", () => {
    const [user, ...library] = objectsOf({ a: "ldb3 <c> / lda 3↑0", b: "nop", c: "nop" });
    const groups = [
      { objects: [user], options: { name: "a" } },
      { objects: library, options: { name: "lib" } },
    ];
    expect(bindGroups(groups).bindings[1].parts.map(({ object }) => object.name)).toEqual(["c", "b"]);
  });

  test("reads back as it is written", () => {
    const text =
      'segment  a data\nparts    a.asm, "b c,;.asm"\nequate   x = y\nexternal f, <b>↑[g]\ndynamic  <z>\nstart    f\n\nsegment  b\nparts    b\nexternal\n';
    expect(formatDeclaration(parseDeclaration(text, "x.bind"))).toBe(text);
  });

  test("has all its errors reported together", () => {
    expect(() => parseDeclaration("segment a\nprats a.asm\nequate x\nsegment a\nexternal 3", "x.bind")).toThrow(
      /x.bind:2:1: .*did you mean "parts".*x.bind:3:8: .*x.bind:4:9: .*declared twice.*x.bind:5:10: /s,
    );
  });
});

test.each([
  [{ a: "entry f / f: nop", b: "entry f / nop / f: nop" }, "", /f is an entry of both a \(a.asm:2\) and b \(b.asm:3\)/],
  [{ a: "name x", b: "name x" }, "", /x \(a.asm\) and x \(b.asm\) are both <x pure>/],
  [{ a: "name x / entry f / f:", b: "name x / class readonly / entry f / f:" }, "", /\(b.asm\). Rename one\.$/],
  [{ a: "call 0", b: "callv 0" }, "", /b \(b.asm\) uses callv, but a \(a.asm\) uses call/],
  [
    { a: "lda <x>↑0", b: "name x / nop", c: "name x / class readonly" },
    "",
    /could be the pure x \(b.asm\) or the readonly x \(c.asm\)/,
  ],
  [
    { a: "lda <b>↑[sine]", b: "entry sin / sin: nop" },
    "",
    /a \(a.asm:1\) links .* b \(b.asm\) has no entry sine. Did you mean sin\?/,
  ],
  [{ a: "lda <b>↑[x]", b: "x: nop" }, "", /Declare it there: entry x/],
  [{ a: "ldb3 <b> / lda 3↑[x]", b: "entry s, x / s: x: nop" }, "external", /\[x\] is sought through a base/],
  [{ a: "bss 200000", b: "bss 100000" }, "", /would have 300000 words/],
  [{ a: "f: call f()", b: "temp a(17000)" }, "", /in a \(a.asm:1\), 17044 .* 16K/],
  [{ a: "lda <x>↑0" }, "equate x = y / equate y = x", /x.bind:2: .* circle: x = y = x/],
  [{ a: "lda <x>↑0" }, "equate x = y / equate x = z", /equated both to y and to z/],
  [{ a: "entry main / main: nop" }, "external mian", /x.bind:1: mian is not an entry .* Did you mean main\?/],
])("a clash names its sides: %j %s", (sources, declaration, message) => {
  expect(() => bound(sources, declaration)).toThrow(message);
});

test.each([
  [{ a: "nop", b: "class data" }, "", /b \(b.asm\) is data, so main is impure/],
  [{ a: "class impure" }, "segment s pure", /cannot be written/],
  [{ a: "nop", b: "lda 5" }, "", /b \(b.asm:1\) addresses its word 5 by number/],
  [{ a: "ldb3 <b> / lda 3↑0 / ldb1 <c> / lda 1↑0", b: "nop", c: "nop" }, "", /only b can lie at offset 0/],
  [{ a: "class impure / entry x / x: nop", b: "sta <a>↑[x]+9" }, "", /past the end of a/],
  [{ a: "lda <sine>↑0" }, "dynamic sien", /dynamic has no effect. Did you mean sine\?/],
  [{ a: sup("exit", "=0") }, "equate x = y", /equate has no effect/],
])("what may change a result is warned of: %j %s", (sources, declaration, message) => {
  expect(bound(sources, declaration).warnings).toEqual([expect.stringMatching(message)]);
});
