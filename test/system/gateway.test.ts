// The HTTP API, against a real system.
import { readdirSync, readFileSync } from "node:fs";
import { Value } from "typebox/value";
import { beforeAll, expect, test } from "vitest";
import { formatEventId } from "../../libs/events/writers.js";
import { sharedGateway } from "../support/real/gateway.js";
import { eventsIn, ge636, until } from "../support/real/system.js";

const api = sharedGateway();
let tour;
let described;
beforeAll(async () => {
  tour = await api.run("tour");
  described = await (await fetch(`${api.url}/openapi.json`)).json();
});

const history = (path, body?) => api.call(`histories/${tour}/${path}`, body);
const query = (point) => new URLSearchParams(point);

test("the manual lists the routes that /openapi.json describes", () => {
  const routes = Object.entries(described.paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  const listed = [...readFileSync("docs/reference/http-api.md", "utf8").matchAll(/`((?:GET|POST) [^`]+)`/g)];
  expect(listed.map(([, route]) => route).sort()).toEqual(routes.sort());
});

test("every answer to a GET fits its schema, and has no field that the schema lacks", async () => {
  const stuck = await api.run("errors/missing-segment", "suspended");
  await api.call("load-test", { processes: 2, links: 4 });
  await until(async () => (await api.call("load-test")).state === "done");
  const needs = {
    words: "at=105&segment=3&offset=96",
    "last-write": "segment=3&offset=78",
    moment: "at=105",
    diff: `other=${stuck}`,
    addressing: "at=105",
    find: "calls=root",
  };
  for (const [path, { get }] of Object.entries(described.paths)) {
    const schema = get?.responses[200].content["application/json"]?.schema;
    if (!schema) continue;
    const id = path.includes("events") ? "linker0-2" : stuck;
    const filled = path.slice(5).replace("{key}", tour).replace("{id}", id).replace("{name}", "tour");
    const answer = await api.call(`${filled}?${needs[path.split("/").at(-1)] ?? ""}`);
    expect([...Value.Errors(schema, answer)], path).toEqual([]);
    if (schema.properties) expect(Value.Clean(schema, structuredClone(answer)), path).toEqual(answer);
  }
});

test("offers every example", async () => {
  const folders = readdirSync("examples", { recursive: true }).flatMap(
    (path) => /^(.*)\/main\.asm$/.exec(path)?.[1] ?? [],
  );
  expect((await api.call("examples")).examples.map(({ name }) => name).sort()).toEqual(folders.sort());
});

test("windows of the log, put together, are the log", async () => {
  const printing = "entry main\nmain: save\nldx1 3000,du\nagain: call <sup>|[newline]()\nsbx1 1,du\ntnz again\nreturn";
  const process = await api.run({ "main.asm": printing });
  const logged = await eventsIn(api.system);
  const calls = logged.filter((each) => each.process === process && each.type === "SupervisorCalled");
  const own = logged.filter((each) => each.process === process);
  for (const [filter, events] of [
    ["", logged],
    [`process=${process}`, own],
    [`history=${process}`, own],
    [`process=${process}&kind=call&traced=true`, calls],
  ]) {
    const ids = events.map(({ id }) => formatEventId(id));
    for (const from of [0, 2040, 2990]) {
      const window = await api.call(`events?${filter}&from=${from}&limit=10`);
      expect(
        window.events.map(({ id }) => id),
        filter,
      ).toEqual(ids.slice(from, from + 10));
      expect((await api.call(`events/${ids[from]}?${filter}`)).position).toBe(from);
    }
  }
});

test.each(["fault", "event"])("moving by %s visits each once, in both directions", async (by) => {
  const { events } = await api.call(`events?history=${tour}&traced=true`);
  const stops = events.filter(({ type }) => by === "event" || type.endsWith("Fault")).map(({ id }) => id);
  for (const backward of [false, true]) {
    const visited = [];
    for (let from = backward ? {} : { at: 0 }; ; visited.push(from.event)) {
      const { point, note } = await history("moves", { from, by, backward });
      if (note.startsWith("there is no")) break;
      from = point;
    }
    expect(visited).toEqual(backward ? stops.toReversed() : stops);
  }
});

test("the next fault from a count is that of the next instruction, or a later one", async () => {
  const logged = await eventsIn(api.system, {
    wanted: ({ process, type }) => process === tour && type.endsWith("Fault"),
  });
  const faults = logged.map(({ id, body }) => ({ event: formatEventId(id), at: body.site.instructions }));
  for (let at = 0; at <= faults.at(-1).at; at++) {
    const { point } = await history("moves", { from: { at }, by: "fault" });
    expect(point.event, `from ${at}`).toBe(faults.find((mark) => mark.at >= at).event);
  }
});

test("a page's frame is the one that the pager gave, even to another process", async () => {
  const second = await api.run("tour");
  const loaded = (await eventsIn(api.system)).find(
    ({ type, body }) => type === "PageLoaded" && body.page.name === "sup",
  );
  const { events } = await api.call(`events?history=${second}&kind=linkage`);
  const { steps } = await api.call(
    `histories/${second}/addressing?event=${events.find(({ type }) => type === "LinkSnapped").id}`,
  );
  expect(loaded.process).toBe(tour);
  expect(steps.find(({ stage }) => stage === "page").result).toBe(`core ${loaded.body.frame * 1024}`);
});

test("a transfer's page is the one that the next fetch brings in", async () => {
  const { events } = await api.call(`events?history=${tour}&segment=maths&traced=true`);
  const [snapped, loaded] = ["LinkSnapped", "PageLoaded"].map((type) => events.find((each) => each.type === type));
  const { steps } = await history(`addressing?event=${snapped.id}`);
  expect(steps.find(({ stage }) => stage === "page").sentence).toContain(
    `page fault brings it into ${loaded.summary}.`,
  );
});

test("addressing shows the descriptor that refuses a store", async () => {
  const process = await api.run("errors/access-violation", "suspended");
  const { steps } = await api.call(`histories/${process}/addressing`);
  expect(steps.slice(-2).map(({ stage }) => stage)).toEqual(["descriptor", "fault"]);
});

test("a word's last write may be another process's", async () => {
  const parent = await api.run("daughters");
  const { point } = await api.call(`histories/${parent}/moves`, {
    from: {},
    by: "continue",
    backward: true,
    breakpoints: ["main.asm:13"],
  });
  const { stack, frames } = await api.call(`histories/${parent}/moment?${query(point)}`);
  const { offset } = frames[0].temporaries.find(({ name }) => name === "locked");
  const { key, note } = await api.call(`histories/${parent}/last-write?segment=${stack}&offset=${offset}`);
  expect([parent + 1, parent + 2]).toContain(Number(key));
  expect(note).toMatch(/of process \d+: .* \(505\)$/);
});

test("a deep stack is drawn in part", async () => {
  const process = await api.run("errors/stack-overflow", "suspended");
  const { depth, frames } = await api.call(`histories/${process}/moment`);
  expect([depth > 1000, frames.length]).toEqual([true, 64]);
});

test("a what-if changes a word, and leaves its original alone", async () => {
  const { process } = await history("what-ifs", { from: { at: 105 }, changes: [{ place: "sp↑odd", value: "5000" }] });
  await api.reach(process, "finished");
  expect((await api.call(`histories/${process}/moment`)).output).toMatch(/over 8\.\n$/);
  expect((await history("moment")).output).toMatch(/over 44\.\n$/);
});

test("a load test can be stopped, and only one runs at a time", async () => {
  await api.call("load-test", { live: 2, duration: 3600, links: 4 });
  expect((await api.answer("load-test", { processes: 1 })).status).toBe(409);
  await until(async () => (await api.call("load-test")).links > 0);
  expect((await api.call("load-test/stop", {})).state).toBe("stopped");
});

test.each([
  ["histories/99999", undefined, 404, /no history of process 99999/],
  ["histories/1/moment?at=378", undefined, 400, /from 0 to 377, not 378/],
  ["histories/1/moment?event=cpu0-99999999", undefined, 404, /has no event/],
  ["histories/1/moment?att=3", undefined, 400, /no field named "att"/],
  ["histories/1/code?segment=sine", undefined, 404, /never knew a segment "sine"/],
  ["histories/1/last-write?segment=99&offset=0", undefined, 400, /no word 99↑0/],
  ["histories/1/moves", { from: {}, by: "continue", breakpoints: ["nowhere"] }, 400, /nothing is named "nowhere"/],
  ["histories/1/what-ifs", { from: { at: 105 }, changes: [{ place: "sp↑odd", value: "x" }] }, 400, /not a 36-bit word/],
  ["histories/file-0123456789abcdef-1", undefined, 404, /open it again/],
  ["histories", new Uint8Array(9), 400, /history file/],
  ["histories", {}, 415, /octet-stream/],
  ["events?limit=1001", undefined, 400, /limit must be <= 1000/],
  ["examples/..%2Flibs", undefined, 404, /no example/],
  ["directory?path=/nowhere", undefined, 400, /nowhere/],
  ["run", { files: [{ name: "main.asm", text: "ldaa 1" }] }, 400, /main.asm:1:1.*"ldaa"/],
  ["run", { files: [{ name: "main.asm", text: 'include "../../package.json"' }] }, 400, /main.asm:1.*package.json/],
  ["run", { files: [{ name: "notes.txt", text: "" }] }, 400, /ends in .asm/],
  ["processes/99999/resume", {}, 400, /99999/],
  ["load-test", { program: "examples/hello" }, 400, /no field named "program"/],
  ["load-test", { duration: 5 }, 400, /duration needs live/],
])("refuses %s, and says why", async (path, body, status, why) => {
  expect(await api.answer(path, body)).toEqual({ status, body: { error: expect.stringMatching(why) } });
});

test("forgets its indexes when the log is pruned", async () => {
  const everything = async () => (await api.call("events?from=9999999")).total;
  const before = await everything();
  expect((await ge636(api.dataDirectory, ["prune"])).status).toBe(0);
  const { length } = await eventsIn(api.system);
  expect([length < before, await everything()]).toEqual([true, length]);
  expect(await api.run("hello")).toBe((await api.call("processes/latest")).process);
});
