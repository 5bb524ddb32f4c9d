// The system as the static site runs it: what it stores, and what it serves.
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { HistoryFile } from "../../libs/history/export/file.js";
import { verifyHistories } from "../../libs/history/verify/verify.js";
import { SITE_LOG_BYTES } from "../../libs/limits.js";
import { TouchedPages } from "../../services/console/worker/touched-pages.js";
import { until } from "../support/real/system.js";
import { siteInMemory } from "../support/site.js";

const typed = async (site, process) =>
  (await site.call(`processes/${process}/typewriter`)).pieces.map(({ text }) => text).join("");

test("starts again from any beginning of what it stored, and finishes what was under way", async () => {
  const first = await siteInMemory();
  const output = await typed(first, await first.run("daughters"));
  const created = first.stored.findIndex(({ kind }) => kind === "program");
  for (let length = created; length <= first.stored.length; length += 13) {
    const site = await siteInMemory(first.stored.slice(0, length));
    await site.reach(1, "finished");
    expect(await typed(site, 1), `from ${length} entries`).toBe(output);
    expect((await verifyHistories(site.log)).mismatches).toEqual([]);
  }
});

test("answers a command only once it is stored", async () => {
  const site = await siteInMemory();
  const { process } = await site.call("run", await site.call("examples/hello"));
  await (await siteInMemory([...site.stored])).reach(process, "finished");
});

test("runs on as many CPUs as the set-up asks for, after a reload too", async () => {
  const first = await siteInMemory();
  await first.call("configuration", { cpus: 3, pageWords: 64, corePages: 8 });
  const site = await siteInMemory([...first.stored]);
  const process = await site.run("daughters");
  expect((await site.call("health")).services.filter(({ up }) => up)).toHaveLength(9);
  const file = await (await site.send(`./api/histories/${process}/file`)).arrayBuffer();
  const verdict = await verifyHistories(new HistoryFile(new Uint8Array(file)));
  expect([verdict.processes > 1, verdict.mismatches]).toEqual([true, []]);
});

test("binds by a declaration file, and runs the bound segment", async () => {
  const site = await siteInMemory();
  const { files } = await site.call("examples/binding");
  expect((await site.call("bind", { files, bind: "squares.bind" })).map).toMatch(/squares[\s\S]*show\.asm/);
  const loose = await site.run("binding");
  const { process } = await site.call("run", { files, bind: "squares.bind" });
  await site.reach(process, "finished");
  expect(await typed(site, process)).toBe(await typed(site, loose));
  expect((await site.call(`histories/${process}`)).segments).toEqual(["sup", "squares"]);
  const lacking = { files: files.filter(({ name }) => name !== "show.asm"), bind: "squares.bind" };
  await expect(site.call("bind", lacking)).rejects.toThrow(/400 squares.bind names the part show.asm/);
});

test("a load test says that it had no broker", async () => {
  const site = await siteInMemory();
  await site.call("load-test", { processes: 5, links: 10 });
  const { result } = await until(async () => (await site.call("load-test")).result && site.call("load-test"));
  expect(result).toMatchObject({
    passed: true,
    warnings: expect.arrayContaining([expect.stringMatching(/no broker/)]),
  });
});

test("a full log refuses new work, and its histories can still be read", async () => {
  const site = await siteInMemory();
  const process = await site.run("hello");
  site.log.bytes += SITE_LOG_BYTES;
  await expect(site.run("hello")).rejects.toThrow(/400 .* is full.* start afresh/);
  expect((await site.call(`histories/${process}`)).state).toBe("finished");
});

test("counts the pages of live processes, and those that outlast them", async () => {
  const site = await siteInMemory();
  await site.call("configuration", { pageWords: 64, corePages: 4 });
  const main = "entry main\nmain: save\naos <table>|0\naos <table>|64\naos <table>|0\ncall <sup>|[pause]\nreturn";
  const process = await site.run({ "main.asm": main, "table.asm": "class data\nbss 128" }, "suspended");
  const touched = new TouchedPages(site.log);
  await touched.catchUp();
  expect([touched.liveWords > 128, touched.lastingWords]).toEqual([true, 128]);
  await site.call("configuration", { endProcesses: true });
  await site.reach(process, "killed");
  await touched.catchUp();
  expect([touched.liveWords, touched.lastingWords]).toEqual([0, 128]);
});

test("a load test with too many processes fails, and says why", async () => {
  const site = await siteInMemory();
  await site.call("load-test", { processes: 5_000, links: 1 });
  const test = await until(async () => (await site.call("load-test")).state !== "running" && site.call("load-test"));
  expect(JSON.stringify([test, await site.call("site")])).toMatch(/room for 500 live processes/);
});

test.each(readdirSync("test/site/stores"))(
  "the released store %s still opens, and its process goes on",
  async (name) => {
    const revive = (_key, value) =>
      value?.base64 === undefined ? value : new Uint8Array(Buffer.from(value.base64, "base64"));
    const site = await siteInMemory(JSON.parse(readFileSync(`test/site/stores/${name}`, "utf8"), revive));
    expect(await typed(site, 1)).toMatch(/^Hello/);
    expect((await verifyHistories(site.log)).mismatches).toEqual([]);
    const { hash } = await site.call("share/point", { key: "2", view: "flow" });
    const { program } = await site.call("share/open", { hash });
    await site.call("install", { files: program.files, only: [program.files[1].name], directory: "/lib" });
    await site.call("processes/2/resume", {});
    await site.reach(2, "finished");
  },
);
