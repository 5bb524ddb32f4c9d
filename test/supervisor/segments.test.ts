import { describe, expect, test } from "vitest";
import { MemorySystem, runAlone } from "../support/memory-system.js";
import { main, show, source, speaker, sup } from "../support/programs/guest.js";

describe("the five classes", () => {
  const ATTEMPTS = { execute: "call <s>↑0", read: "lda <s>↑1", write: "stz <s>↑1", rewrite: "aos <s>↑1" };
  const ALLOWED = {
    pure: ["execute", "read"],
    impure: ["execute", "read", "write", "rewrite"],
    data: ["read", "write", "rewrite"],
    readonly: ["read"],
    writeonly: ["write"],
  };

  test.each(Object.entries(ALLOWED))("%s allows only %j", async (segmentClass, allowed) => {
    for (const [access, attempt] of Object.entries(ATTEMPTS)) {
      const { problem } = await runAlone({
        main: main(attempt),
        s: source(`class ${segmentClass} / rtcd sp↑18 / dec 0`),
      });
      expect(problem?.kind, access).toBe(allowed.includes(access) ? undefined : "access-violation");
    }
  });

  test("of the hidden four, a process writes its stack, reads two, and cannot touch the descriptors", async () => {
    const kindOf = async (index, operation) =>
      (await runAlone({ main: main(`ldb3 ${index},du / ${operation} 3↑1`) })).problem?.kind;
    const denied = "access-violation";
    expect(await Promise.all([0, 1, 2, 3].map((index) => kindOf(index, "lda")))).toEqual([
      undefined,
      denied,
      undefined,
      undefined,
    ]);
    expect(await Promise.all([0, 1, 2, 3].map((index) => kindOf(index, "stz")))).toEqual([
      denied,
      denied,
      denied,
      undefined,
    ]);
  });

  test("data keeps what is written; an impure procedure starts afresh; installing starts a new content", async () => {
    const system = await MemorySystem.start();
    const library = { d: source("class data / dec 10"), i: source("class impure / dec 10") };
    const program = { main: main(`aos <d>↑0 / aos <i>↑0 / ${show("<d>↑0")} / ${show("<i>↑0")}`) };
    await system.install(library);
    expect((await system.run(program)).output).toBe("11 11 ");
    expect((await system.run(program)).output).toBe("12 11 ");
    await system.install(library);
    expect((await system.run(program)).output).toBe("11 11 ");
    const { version } = await system.client.directory("find", { path: "/lib/d", version: 1 });
    expect([...(await system.client.currentWords(version)).words]).toEqual([12]);
  });

  test("a word of a version that is made zero stays zero", async () => {
    const system = await MemorySystem.start();
    await system.install({ d: source("class data / dec 10") });
    await system.run({ main: main("stz <d>↑0") });
    expect((await system.run({ main: main(show("<d>↑0")) })).output).toBe("0 ");
  });
});

test("one copy of a pure procedure serves every process, and each has its own links", async () => {
  const system = await MemorySystem.start();
  await system.install({ shared: speaker("x") });
  for (let count = 0; count < 3; count++) await system.run({ main: main(`call <shared>↑[f] / ${sup("pause")}`) });
  const [{ frames }] = await system.client.cores(1000);
  expect(frames.filter(({ page }) => page.name === "shared")).toHaveLength(1);
  expect(frames.filter(({ page }) => page.name === "linkage")).toHaveLength(3);
  expect(system.events("LinkSnapped").filter(({ body }) => body.referrer.name === "shared")).toHaveLength(3);
  expect(system.events("SegmentConnected").map(({ body }) => body.sharers)).toEqual([0, 1, 2]);
});

describe.each(["data", "impure"])("the length of a segment of class %s", (segmentClass) => {
  const s = source(`class ${segmentClass} / dec 1, 2, 3, 4`);
  const length = `${sup("length", "<s>↑0", "sp↑n")} / ${show("sp↑n")}`;

  test("grows to the word touched, up to 2^18, at the cost of that page alone", async () => {
    const body = `${length} / lda <s>↑99 / ${length} / aos <s>↑262143 / ${length}`;
    const { output, system } = await runAlone({ main: main(body), s }, {}, { pageWords: 64 });
    expect(output).toBe("4 100 262144 ");
    expect(system.events("PageLoaded").flatMap(({ body: { page } }) => (page.name === "s" ? [page.page] : []))).toEqual(
      [1, 4095],
    );
  });

  test.each(["nop 0", "aos <s>↑3"])("shrinks, and the words cut off read as zero (after %s)", async (before) => {
    const body = `${before} / ${sup("set_length", "<s>↑0", "=2")} / ${length} / ${show("<s>↑1")} / ${show("<s>↑3")} / ${length}`;
    expect((await runAlone({ main: main(body), s })).output).toBe("2 2 0 4 ");
  });
});

describe("demand paging", () => {
  /** Goes round 12 pages, touching page 0 between each two. */
  const sweep =
    "ldx2 5,du / round: ldx1 64,du / next: aos <s>↑0 / aos <s>↑0,1 / adx1 64,du / cmpx1 832,du / tnz next / sbx2 1,du / tnz round";
  const program = (segmentClass) => ({
    main: main(`${sweep} / ${show("<s>↑0")} / ${show("<s>↑64")}`),
    s: source(`class ${segmentClass} / dec 0`),
  });
  const small = { corePages: 8, pageWords: 64 };

  test.each(["data", "impure"])(
    "evicts and writes back the pages of %s, and the hidden segments' too",
    async (segmentClass) => {
      const { output, system } = await runAlone(program(segmentClass), {}, small);
      expect(output).toBe("60 5 ");
      const names = (type) => new Set(system.events(type).map(({ body }) => body.page.name));
      expect([...names("PageEvicted")]).toEqual(expect.arrayContaining(["s", "stack", "boundary"]));
      expect([...names("PageWrittenBack")].sort()).toEqual(["s", "stack"]);
      expect(Math.max(...system.events("PageLoaded").map(({ body }) => body.frame))).toBe(7);
    },
  );

  test("clock keeps the busy pages that FIFO and random throw out", async () => {
    const faults = async (replacement) =>
      (await runAlone(program("impure"), {}, { ...small, replacement })).counts.pageFaults;
    const clock = await faults("clock");
    expect(clock).toBeLessThan(await faults("fifo"));
    expect(clock).toBeLessThan(await faults("random"));
  });

  test("an instruction finishes though it touches more pages than core holds", async () => {
    const chain = Array.from({ length: 20 }, () => "arg *+64,* / bss 63").join(" / ");
    const body = `lda chain,* / sta sp↑n / ${show("sp↑n")}`;
    expect(
      (await runAlone({ main: main(body, `chain: ${chain} / arg *+1 / dec 42`) }, {}, { corePages: 2, pageWords: 64 }))
        .output,
    ).toBe("42 ");
  });
});
