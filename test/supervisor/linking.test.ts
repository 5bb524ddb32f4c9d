import { describe, expect, test } from "vitest";
import { readProgram } from "../../libs/cli/files/sources.js";
import { peek } from "../../libs/image/image.js";
import { listLinks } from "../../libs/image/links.js";
import { disassemble } from "../../libs/toolchain/disassembler/disassembler.js";
import { bind } from "../../libs/toolchain/index.js";
import { MemorySystem, partsOf, runAlone } from "../support/memory-system.js";
import { main, say, show, source, speaker, sup } from "../support/programs/guest.js";

describe("the four kinds of link", () => {
  test("the memo's lda 3↑[x]-5,7 with x = 129 snaps to exactly ARG 3↑124,7", async () => {
    const { system } = await runAlone(readProgram(["test/programs/references"]));
    const snapped = Object.fromEntries(
      system.events("LinkSnapped").map(({ body }) => [body.reference, body.link.words]),
    );
    // Base 3, displacement 124 (octal 174), opcode 0, bit 29, tag 17.
    expect(snapped["3↑[x]-5,7"]).toEqual([0o300174000117]);
    expect(disassemble(snapped["3↑[x]-5,7"][0])).toMatch(/^arg\s+3↑124,7$/);
    expect(snapped["[x]-3"]).toEqual([126 * 2 ** 18]);
    expect(snapped["<alpha>"]).toEqual([0o000006000003]);
    expect(snapped["<alpha>↑[x]-2,7"]).toEqual([0o000006000043, 127 * 2 ** 18 + 0o17]);
  });

  test("each faults once, however often it is used, and is words in the linkage segment", async () => {
    const loop = "ldx1 50,du / again: ldb3 <alpha> / lda 3↑[x] / eab2 [x] / lda <alpha>↑[x] / sbx1 1,du / tnz again";
    const { system, id, counts } = await runAlone({
      main: main(`${loop} / ${sup("pause")}`),
      alpha: source("class data / entry x / x: dec 1"),
    });
    expect(counts.linkageFaults).toBe(5);
    const { image, blobs } = await system.client.image(id);
    for (const { link } of system.events("LinkSnapped").map((event) => event.body)) {
      expect(peek(image, blobs, 2, link.offset)).toBe(link.words[0]);
    }
  });

  test("case c reaches past 16K with an ITB pair", async () => {
    const far = source("class readonly / entry x / bss 20000 / x: dec 7, 8");
    const outcome = await runAlone({
      main: main(`ldx7 1,du / ldb3 <far> / lda 3↑[x],7 / sta sp↑n / ${show("sp↑n")}`),
      far,
    });
    expect(outcome.output).toBe("8 ");
  });

  test("starting takes no linkage fault, and a loose segment's own name is a link", async () => {
    expect((await runAlone({ main: main("nop 0") })).counts.linkageFaults).toBe(0);
    const own = await runAlone({ main: main("call <main>↑[f]", "entry f / f: save noargs / return") });
    expect(own).toMatchObject({ state: "finished", counts: { linkageFaults: 1 } });
  });

  test("a traced process is warned once when case c is used with another segment", async () => {
    const body = "ldb3 <a> / tsx1 get / ldb3 <b> / tsx1 get / tsx1 get";
    const data = source("class readonly / entry x / x: dec 1");
    const { system } = await runAlone(
      { main: main(body, "get: lda 3↑[x] / tra 0,1"), a: data, b: data },
      { checkLinks: true },
    );
    expect(system.events("LinkMisused").map(({ body }) => [body.snappedFor.name, body.usedWith.name])).toEqual([
      ["a", "b"],
    ]);
  });
});

describe("search rules", () => {
  test("the referring segment's directory, then the working one, then /lib", async () => {
    const system = await MemorySystem.start();
    await system.install({
      outer: source("entry f / f: save noargs / call <inner>↑[f] / call <own>↑[f] / return"),
      inner: speaker("lib "),
      first: speaker("no"),
    });
    const { output } = await system.run({
      main: main("call <first>↑[f] / call <outer>↑[f]"),
      first: speaker("run "),
      inner: speaker("no"),
      own: speaker("own"),
    });
    expect(output).toBe("run lib own");
    expect(system.events("SegmentFound").map(({ body }) => [body.version.name, body.tried, body.shadows])).toEqual([
      ["first", [], ["/lib/first"]],
      ["outer", ["/runs/1"], []],
      ["inner", [], ["/runs/1/inner"]],
      ["own", ["/lib"], []],
    ]);
  });

  test("a known name wins, and the log says what it shadowed", async () => {
    const system = await MemorySystem.start();
    await system.install({
      outer: source("entry f / f: save noargs / call <inner>↑[f] / return"),
      inner: speaker("lib"),
    });
    const { output } = await system.run({ main: main("call <inner>↑[f] / call <outer>↑[f]"), inner: speaker("run ") });
    expect(output).toBe("run run ");
    expect(system.events("NameShadowed").map(({ body }) => body.shadowed.directory)).toEqual(["/lib"]);
  });

  test("a process can be given its own", async () => {
    const system = await MemorySystem.start();
    await system.install({ f: speaker("mine") }, "/mine");
    const program = { main: main("call <f>↑[f]"), f: speaker("beside") };
    expect((await system.run(program, { searchRules: ["/mine", "@working"] })).output).toBe("mine");
  });

  test("the class picks among segments with one name", async () => {
    const two = { alpha: source("class data / dec 1"), "alpha 2": source("class readonly / dec 2") };
    const picked = await runAlone({ main: main(`${show("<alpha readonly>↑0")} / ${show("<alpha data>↑0")}`), ...two });
    expect(picked.output).toBe("2 1 ");
    expect((await runAlone({ main: main("lda <alpha>↑0"), ...two })).problem.kind).toBe("ambiguous-name");
  });

  test("two names for one segment share a descriptor", async () => {
    const system = await MemorySystem.start();
    await system.install({ count: source("class impure / dec 0") });
    await system.client.directory("link", { path: "/lib/tally", target: "/lib/count" });
    expect((await system.run({ main: main(`aos <count>↑0 / aos <tally>↑0 / ${show("<count>↑0")}`) })).output).toBe(
      "2 ",
    );
  });
});

describe("mending a linkage error", () => {
  const program = { main: main(`${say("before ")} / call <sine>↑[f]`) };

  test("by installing the segment", async () => {
    const system = await MemorySystem.start();
    await system.install({ sines: speaker("no") });
    const { id, problem } = await system.run(program);
    expect(problem).toMatchObject({ kind: "segment-not-found", advice: `Install it, then run: ge636 resume ${id}` });
    expect(problem.notes.map(({ text }) => text)).toEqual(["call <sine>↑[f]", "/runs/1, /lib", "/lib/sines?"]);
    await system.install({ sine: speaker("after") });
    expect(await system.resume(id)).toMatchObject({ state: "finished", output: "after" });
  });

  test("by installing a version with the symbol", async () => {
    const system = await MemorySystem.start();
    await system.install({ sine: source("entry g / g: nop 0") });
    const { id, problem } = await system.run(program);
    expect(problem.kind).toBe("symbol-not-found");
    await system.install({ sine: speaker("after") });
    expect((await system.resume(id)).output).toBe("after");
  });

  test("by pointing the link elsewhere", async () => {
    const system = await MemorySystem.start();
    await system.install({ other: source(`entry g / g: save noargs / ${say("there")} / return`) }, "/far");
    const { id } = await system.run(program);
    expect((await system.resume(id, { pointSegment: "/far/other", pointSymbol: "g" })).output).toBe("there");
  });

  test("but a name given to the link entry is no link, and cannot be pointed elsewhere", async () => {
    const { system, id, problem } = await runAlone({ main: main(sup("link", '="sup"', '="prnt"', "sp↑p")) });
    expect(problem).toMatchObject({ kind: "symbol-not-found", advice: "Correct the name." });
    await expect(system.resume(id, { pointSymbol: "print" })).rejects.toThrow("is not suspended on a link");
  });
});

describe("reversible linking", () => {
  const both = "call <a>↑[f] / call <b>↑[f]";
  const program = { main: main(`${both} / ${sup("pause")} / ${both}`) };

  async function pausedThenUpgraded() {
    const system = await MemorySystem.start();
    await system.install({ a: speaker("a1 "), b: speaker("b1 ") });
    const ids = [(await system.run(program)).id, (await system.run(program)).id];
    await system.install({ a: speaker("a2 "), b: speaker("b2 ") });
    return { system, ids };
  }

  test("unsnapping gets the new library, and leaves other processes alone", async () => {
    const { system, ids } = await pausedThenUpgraded();
    expect((await system.resume(ids[0], { unsnap: true })).output).toBe("a2 b2 ");
    expect((await system.resume(ids[1])).output).toBe("a1 b1 ");
  });

  test("or one segment's", async () => {
    const { system, ids } = await pausedThenUpgraded();
    expect((await system.resume(ids[0], { unsnapSegment: "b" })).output).toBe("a1 b2 ");
  });

  test("a process keeps a version that is removed", async () => {
    const { system, ids } = await pausedThenUpgraded();
    await system.client.directory("remove", { path: "/lib/a" });
    const { image, blobs } = await system.client.image(ids[0]);
    expect(listLinks(image, blobs)[0]).toMatchObject({
      reference: "<a>↑[f]",
      snapped: true,
      target: { path: "/lib/a", version: 1 },
    });
    expect((await system.resume(ids[0])).output).toBe("a1 b1 ");
  });

  test("a segment with a frame keeps its version, and a stored pointer stays valid", async () => {
    const system = await MemorySystem.start();
    const waiter = (text) =>
      source(`entry f, g / f: save noargs / ${sup("pause")} / return / g: save noargs / ${say(text)} / return`);
    await system.install({ a: speaker("a1 "), w: waiter("w1 ") });
    const body = `${sup("link", '="a"', '="f"', "sp↑p")} / call <w>↑[f] / call <w>↑[g] / call (sp↑p,*) / call <a>↑[f]`;
    const { id } = await system.run({ main: main(body) });
    await system.install({ a: speaker("a2 "), w: waiter("w2 ") });
    expect((await system.resume(id, { unsnap: true })).output).toBe("w1 a1 a2 ");
  });

  test("unsnap() links again, and an impure procedure that is found again keeps its words", async () => {
    const count = `aos <c>↑0 / ${show("<c>↑0")}`;
    const { output, system } = await runAlone({
      main: main(`${count} / ${sup("unsnap")} / ${count}`),
      c: source("class impure / dec 0"),
    });
    expect(output).toBe("1 2 ");
    expect(system.events("SearchRequested")).toHaveLength(2);
  });
});

describe("descriptors", () => {
  const indexOf = (name) => `ldb3 <${name}> / stb3 sp↑n / lda sp↑n / arl 18 / sta sp↑n / ${show("sp↑n")}`;
  const data = source("class data / dec 5");

  test("release frees the lowest index for reuse, and unsnaps the links to it", async () => {
    const body = [
      indexOf("a"),
      indexOf("b"),
      indexOf("c"),
      "aos <a>↑0",
      sup("release", "<b>↑0"),
      sup("release", "<a>↑0"),
      indexOf("d"),
      indexOf("a"),
      show("<a>↑0"),
    ];
    expect((await runAlone({ main: main(body.join(" / ")), a: data, b: data, c: data, d: data })).output).toBe(
      "6 7 8 6 7 6 ",
    );
  });

  test("release fails for a segment with a frame", async () => {
    expect((await runAlone({ main: main(sup("release", "main")) })).problem.message).toBe(
      'release: "main" has a frame on the stack',
    );
  });

  test("a process can know 10,000 segments", { tags: "long" }, async () => {
    const system = await MemorySystem.start();
    const [{ object }] = partsOf({ s: source("class readonly / entry x / x: dec 1") });
    const names = Array.from({ length: 10_000 }, (_, at) => `s${at}`);
    await system.client.install(
      names.map((name) => ({ directory: "", object: { ...object, name } })),
      "/lib",
    );
    const loop = `ldx1 0,du / again: ${sup("link", "(names,1)", '="x"', "sp↑p")} / adx1 2,du / cmpx1 20000,du / tnz again`;
    const table = `names: ${names.map((name) => `str "${name}" / even`).join(" / ")}`;
    expect(
      (
        await system.run({
          main: main(`${loop} / ${show("<s0>↑0")} / ${show("(sp↑p,*)")} / ${indexOf("s9999")}`, `even / ${table}`),
        })
      ).output,
    ).toBe("1 1 10005 ");
  });

  test("a full linkage segment is a clear error, and releasing makes room", async () => {
    const entries = Array.from({ length: 12_000 }, (_, at) => `entry e${at} / e${at}: dec 0`).join(" / ");
    const [{ object }] = partsOf({ s: source(`class readonly / ${entries}`) });
    const system = await MemorySystem.start();
    const names = Array.from({ length: Math.floor(2 ** 18 / object.linkage.length) + 1 }, (_, at) => `s${at}`);
    await system.client.install(
      names.map((name) => ({ directory: "", object: { ...object, name } })),
      "/lib",
    );
    const touches = names.map((name) => `lda <${name}>↑0`);
    expect((await system.run({ main: main(touches.join(" / ")) })).problem.kind).toBe("linkage-full");
    const releasing = touches.toSpliced(2, 0, sup("release", "<s0>↑0"));
    expect((await system.run({ main: main(releasing.join(" / ")) })).state).toBe("finished");
  });
});

test("the link entry finds the same word bound as loose, by a part's name, its class and its symbol", async () => {
  const read = (name, symbol) => `${sup("link", `="${name}"`, `="${symbol}"`, "sp↑p")} / ${show("(sp↑p,*)")}`;
  const [first, table, other] = partsOf({
    main: main([read("t readonly", ""), read("t readonly", "k"), read("t data", ""), read("t data", "k")].join(" / ")),
    t: source("class readonly / entry k / dec 1 / k: dec 2"),
    "t 2": source("class data / entry k / dec 3 / k: dec 4"),
  });
  const { object } = bind([first.object, table.object], { name: "main" });
  expect((await runAlone([first, table, other])).output).toBe("1 2 3 4 ");
  expect((await runAlone([{ directory: "", object }, other])).output).toBe("1 2 3 4 ");
});
