// The routes that change the system itself, and those that show the effect.
import { expect, test } from "vitest";
import { sharedGateway } from "../support/real/gateway.js";

const api = sharedGateway();
const framesOf = ({ frames }) => frames.map(({ frame, segment, page, owner }) => [frame, segment, page, owner]);
const text = async (path) => (await fetch(`${api.url}/api/${path}`)).text();

test.each(["clock", "fifo", "random"])("core at a point agrees with the pager, under %s", async (replacement) => {
  const setUp = { corePages: 5, pageWords: 64, replacement };
  expect(await api.call("configuration", { ...setUp, endProcesses: true })).toEqual({ ...setUp, cpus: 1, live: 0 });
  await api.run("tour");
  const process = await api.run("errors/missing-segment", "suspended");
  const live = framesOf((await api.call("cores")).cores[0]);
  // What runs later must not show.
  await api.run("recursion");
  const life = (await api.call(`events?history=${process}&kind=life`)).events;
  const suspension = life.find(({ type }) => type === "ProcessSuspended");
  expect(framesOf(await api.call(`histories/${process}/core?event=${suspension.id}`))).toEqual(live);

  const { events } = await api.call(`events?history=${process}&kind=page&traced=true`);
  const loads = events.filter(({ type }) => type === "PageLoaded");
  expect(loads.some(({ summary }) => summary.includes("evicting"))).toBe(true);
  for (const { id, cause, summary } of loads) {
    const [before, after] = await Promise.all(
      [cause, id].map((each) => api.call(`histories/${process}/core?event=${each}`)),
    );
    const { frame, evicted } = after.latest;
    const held = before.frames.find((each) => each.frame === frame);
    expect(summary).toBe(`frame ${frame}${held ? `, evicting ${held.segment} page ${held.page}` : ""}`);
    expect(evicted).toEqual(held && { segment: held.segment, page: held.page });
  }
});

test("a set-up that cannot be had is refused, and changes nothing", async () => {
  await api.run("errors/missing-segment", "suspended");
  const before = await api.call("configuration");
  const refusal = async (body) => (await api.answer("configuration", body)).body.error;
  expect(await refusal({ cpus: 2, corePages: 9 })).toMatch(/cannot change while \d+ process/);
  expect(await refusal({ pageWords: 100 })).toMatch(/pageWords/);
  expect(await refusal({ corePages: 0 })).toMatch(/corePages/);
  expect(await api.call("configuration")).toEqual(before);
});

test("a run has the name that it is given, can be found by it, and can link eagerly", async () => {
  const { files } = await api.call("examples/tour");
  const { process } = await api.call("run", { files, name: "Square root", eager: true });
  expect((await api.reach(process, "finished")).counts.linkageFaults).toBe(0);
  expect((await api.call(`histories/${process}/moment`)).snappedLinks).toBe(4);
  expect((await api.call("processes?search=ROOT+fini")).processes).toMatchObject([
    { id: process, name: "Square root" },
  ]);
});

test("every event's traced cause is in the trace, and comes before it", async () => {
  const process = await api.run("tour");
  const { events } = await api.call(`events?history=${process}&traced=true&limit=40`);
  let skipped = 0;
  for (const [at, { id }] of events.entries()) {
    const { cause, tracedCause } = await api.call(`events/${id}?history=${process}`);
    if (tracedCause) expect(events.slice(0, at).map((each) => each.id)).toContain(tracedCause.id);
    if (tracedCause && cause.kind === "bookkeeping") skipped++;
  }
  expect(skipped).toBeGreaterThan(0);
});

test("output that is cut can be had whole", async () => {
  await api.call("configuration", { corePages: 1000 });
  const line = "é".repeat(100);
  const loop = `more: call <sup>|[print](="${line}")\naos sp|n\nlda sp|n\ncmpa 700,dl\ntnz more`;
  const process = await api.run({ "main.asm": `entry main\ntemp n\nmain: save\nstz sp|n\n${loop}\nreturn` });
  expect((await api.call(`processes/${process}/typewriter`)).cut).toBe(true);
  expect((await api.call(`histories/${process}/moment`)).outputCut).toBe(true);
  expect(await text(`processes/${process}/typewriter/file`)).toBe(line.repeat(700));
  expect(await text(`histories/${process}/output`)).toBe(line.repeat(700));
  expect(await text(`histories/${process}/output?at=0`)).toBe("");
});

test("more CPUs than the system was started with are started, and run processes", async () => {
  expect(await api.call("configuration", { cpus: 3, endProcesses: true })).toMatchObject({ cpus: 3 });
  await api.run("daughters");
  expect((await api.system.health()).filter(({ service, up }) => service === "cpu" && up)).toHaveLength(3);
});
