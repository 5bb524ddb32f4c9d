import { expect, test } from "vitest";
import { prepareProgram } from "../../libs/client/program.js";
import { formatEventId } from "../../libs/events/writers.js";
import { causeChain, chromeTrace, mermaidDiagram, tellEvents } from "../../libs/history/index.js";
import { MERMAID_EVENTS } from "../../libs/limits.js";
import { collect, record } from "../support/histories.js";
import { MemorySystem, partsOf } from "../support/memory-system.js";
import { main, say, speaker } from "../support/programs/guest.js";

const program = { main: main("call <sine>↑[f]"), sine: speaker("a;b #1 <img> %%{init} `x` style") };
const one = await record(program);

const crowd = await MemorySystem.start({ cpus: 2 });
const launch = await prepareProgram(crowd.client, partsOf(program), "main", {});
// The directory is held back until all 50 wait for it.
const directory = crowd.hosts.get("directory");
crowd.hosts.delete("directory");
await crowd.client.start(Array(50).fill(launch));
crowd.hosts.set("directory", directory);
crowd.settle();

test("an event's causes are followed across the services", async () => {
  const [snapped] = one.system.events("LinkSnapped");
  const { links, earlier } = await causeChain(one.log, snapped.id, { depth: 5 });
  expect(links.map(({ event }) => event.type)).toEqual([
    "LinkageFault",
    "SearchRequested",
    "SegmentFound",
    "SegmentMadeKnown",
    "LinkSnapped",
  ]);
  expect(earlier).toBe(links[0].event.cause);
  expect((await causeChain(one.log, snapped.id, { depth: 99 })).links[0].event.type).toBe("ProcessCreated");
  await expect(causeChain(one.log, snapped.id + 1024 * 999)).rejects.toThrow("there is no event linker0-");
});

test("the log is filtered by process, type, service and segment", async () => {
  const types = async (filter) => (await collect(tellEvents(crowd.log, filter))).flat().map(({ event }) => event.type);
  expect(await types({ processes: [7], services: ["directory"] })).toEqual(["SegmentFound"]);
  expect(await types({ types: ["LinkSnapped"], segments: ["sine"], processes: [7, 8] })).toHaveLength(4);
  expect(await types({ types: ["LinkSnapped"], segments: ["main"] })).toHaveLength(50);
});

test("a Mermaid diagram has an arrow for each step of a fault, and a user's text stays text", async () => {
  const lines = (await mermaidDiagram(one.log, { segments: ["sine"] })).split("\n").map((line) => line.trim());
  expect(lines.filter((line) => line.includes("->>")).slice(0, 3)).toEqual([
    expect.stringMatching(/^cpu->>linker: LinkageFault: main\+10 through lp↑2: #60;sine#62;↑\[f\]/),
    "linker->>directory: SearchRequested: sine",
    "directory->>linker: SegmentFound: /runs/1/sine version 1",
  ]);
  const typed = lines.find((line) => line.includes("print("));
  expect(typed).toContain('print("a#59;b #35;1 #60;img#62; #37;#37;#123;init#125; #96;x#96; #115;tyle")');
});

test("a long Mermaid diagram is cut short, and says so", async () => {
  const diagram = await mermaidDiagram(crowd.log);
  expect(diagram).toContain(`cut short after ${MERMAID_EVENTS} events`);
  expect(diagram.length).toBeLessThan(50_000);
});

test("a Mermaid diagram of text that must be escaped stays within Mermaid's limit", async () => {
  const noisy = await record({
    main: main(Array(120).fill("call <sine>↑[f]").join("\n")),
    sine: speaker("<".repeat(90)),
  });
  const cuts = [];
  const diagram = await mermaidDiagram(noisy.log, {}, (count) => cuts.push(count));
  const [drawn] = cuts;
  expect(diagram.length).toBeLessThanOrEqual(50_000);
  expect(drawn).toBeLessThan(MERMAID_EVENTS);
  expect(diagram).toContain(`cut short after ${drawn} events`);
});

test("a Chrome trace of 50 faults in flight has slices that nest, and an arrow from each cause", async () => {
  const { traceEvents: records } = JSON.parse((await collect(chromeTrace(crowd.log))).join(""));
  const names = records.filter(({ name, pid }) => name === "thread_name" && pid === 1).map(({ args }) => args.name);
  expect(names.toSorted()).toEqual(["cpu0", "cpu1", "directory", "linker0", "linker1", "pager", "process"]);
  const threads = new Set(records.map(({ pid, tid }) => `${pid} ${tid}`));
  expect(new Set(records.map(({ tid }) => tid)).size).toBe(threads.size);

  const tracks = new Map();
  const arrows = new Map();
  for (const each of records.filter(({ ph }) => ph !== "M")) {
    const slices = tracks.get(`${each.pid} ${each.tid}`) ?? [];
    tracks.set(`${each.pid} ${each.tid}`, slices);
    if (each.ph === "X") {
      expect(each.dur > 0 && each.ts >= (slices.at(-1)?.ts ?? 0) + (slices.at(-1)?.dur ?? 0)).toBe(true);
      slices.push(each);
      continue;
    }
    const slice = slices.findLast(({ ts, dur }) => ts < each.ts && each.ts < ts + dur);
    arrows.set(each.id, [...(arrows.get(each.id) ?? []), { ...each, event: slice.args.id }]);
  }
  const drawn = [...arrows.values()].map(([start, end, ...more]) => {
    expect([start.ph, end.ph, end.bp, end.name, end.cat, more]).toEqual(["s", "f", "e", start.name, start.cat, []]);
    expect(end.ts).toBeGreaterThan(start.ts);
    return `${start.event} ${end.event}`;
  });
  const caused = crowd.events().filter(({ cause }) => cause);
  expect(drawn).toEqual(caused.map(({ cause, id }) => `${formatEventId(cause)} ${formatEventId(id)}`));

  const faults = records.filter(({ cat, name }) => cat === "fault" && name === "LinkageFault");
  const inFlight = ({ ts: now }) => faults.filter(({ ts, dur }) => ts <= now && now < ts + dur).length;
  expect(Math.max(...faults.map(inFlight))).toBe(50);
});

test("what a program types cannot reach a terminal as control characters", async () => {
  const { log } = await record({ main: main(say("\\t\u202eab")) });
  const told = (await collect(tellEvents(log, { types: ["Typed"] }))).flat();
  expect(told.map(({ narration }) => narration.summary)).toEqual(['"\\t\ufffdab"']);
});
