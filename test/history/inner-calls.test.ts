// A process that types much has those calls inside its slices. Each is still a moment of its own to every reader.
import { describe, expect, test } from "vitest";
import { startWhatIf } from "../../libs/client/what-if.js";
import { find, profile, verifyHistories } from "../../libs/history/index.js";
import { runFrom } from "../../libs/history/replay/search.js";
import { SUPERVISOR } from "../../libs/image/segments.js";
import { TYPING_CALLS_PER_SLICE } from "../../libs/limits.js";
import { Random } from "../../libs/util/random.js";
import { collect, record, spread, tampered } from "../support/histories.js";
import { main, say, source, sup } from "../support/programs/guest.js";

const ROUNDS = TYPING_CALLS_PER_SLICE + 60;

/** Each round prints its number. Some also fault, wait for an answer, or have a call refused. */
function typist(random) {
  const sometimes = (label, code) =>
    `lda sp↑n / ana ${2 ** (2 + random.below(4)) - 1},dl / tnz ${label} / ${code} / ${label}: nop 0`;
  const round = [
    "again: aos sp↑n",
    sup("print_dec", "sp↑n"),
    sometimes("a", "lda sp↑n / als 3 / sta <cells>↑[word],al"),
    sometimes("b", sup("length", "sp↑m", "sp↑m")),
    sometimes("c", sup("print_dec", "<locked>↑0", "c")),
    sometimes("d", say("")),
    sup("newline"),
    `lda sp↑n / cmpa ${ROUNDS},dl / tnz again`,
  ];
  return {
    main: main(`stz sp↑n / ${round.join(" / ")}`),
    cells: source("class data / entry word / word: dec 0"),
    locked: source("class writeonly / dec 0"),
  };
}

const EXPECTED = Array.from({ length: ROUNDS }, (_, at) => `${at + 1}\n`).join("");

const innerCallsOf = ({ events }) =>
  events.filter(({ type }, at) => type === "SupervisorCalled" && events[at - 1].type === "SupervisorCalled");

describe.each([
  [1, {}, {}],
  [2, { quantum: 97 }, { pageWords: 64 }],
  [3, { quantum: 1000 }, { pageWords: 64, corePages: 6 }],
  [4, { quantum: 61, checkLinks: true }, { pageWords: 64, corePages: 7, replacement: "random" }],
])("seed %d, with %j and %j", async (seed, options, configuration) => {
  const run = await record(typist(new Random(seed)), options, configuration);
  const { history } = run;
  const calls = history.marks.filter(({ kind }) => kind === "call");

  test("it prints all, has calls inside slices, and verifies", async () => {
    expect(run.output).toBe(EXPECTED);
    expect(innerCallsOf(history).length).toBeGreaterThan(20);
    expect((await verifyHistories(run.log)).mismatches).toEqual([]);
  });

  test("each call's point is just after it, with its text typed and no later event behind", () => {
    let typed = "";
    for (const { event, point } of calls.filter(({ event }) => !event.body.refused)) {
      typed += event.body.typed;
      const { instructions, registers } = history.imageAt(point);
      expect([instructions, registers.pbr]).toEqual([event.body.site.instructions, SUPERVISOR]);
      expect([history.outputAt(point), history.pointOfEvent(event.id)]).toEqual([typed, point]);
      const behind = history.events.slice(0, history.eventsBefore(point));
      expect(behind.findLast(({ type }) => type === "SupervisorCalled").id).toBe(event.id);
    }
  });

  test.each(["forward", "backward"])("catching calls %s stops at each", async (direction) => {
    const stops = [];
    let halt = { point: direction === "forward" ? history.start : history.end };
    do {
      halt = await runFrom(history, halt.point, direction, { faults: ["call"] });
      stops.push(...halt.marks);
    } while (halt.reason === "hit");
    const beforeEnd = calls.filter(({ point }) => point.step < history.end.step);
    expect(stops).toEqual(direction === "forward" ? calls : beforeEnd.reverse());
  });

  test("find and profile count every round", async () => {
    const rowsOf = (query) => collect(find(history, query));
    expect(await rowsOf({ calls: "sup:newline" })).toHaveLength(ROUNDS);
    expect(await rowsOf({ reaches: "again", condition: "n >= 100" })).toHaveLength(ROUNDS - 100);
    const at = history.pointAt(100);
    expect(await rowsOf({ writes: "sp↑n", condition: "n > 100", at })).toHaveLength(ROUNDS - 100);
    const { instructions, procedures } = await profile(history);
    expect(instructions).toBe(history.end.instructions);
    expect(procedures.find(({ entry }) => entry === "newline").calls).toBe(ROUNDS);
  });

  test("a what-if from a call types just the rest", async () => {
    for (const { id } of spread(innerCallsOf(history), 3)) {
      const [point, since] = [history.pointOfEvent(id), run.system.commits.length];
      const { process } = await startWhatIf(run.system.client, history, point);
      expect(history.outputAt(point) + (await run.system.outcome(process, since)).output).toBe(EXPECTED);
    }
  });
});

test("verify notices a call inside a slice that is lost, altered or moved", async () => {
  const { history, log } = await record(typist(new Random(1)));
  const { id } = innerCallsOf(history).findLast(({ body }) => body.entry === "print_dec");
  for (const change of [() => null, ({ body }) => body.numbers[0]++, ({ body }) => body.site.instructions--]) {
    const source = tampered(log, (event) => (event.id === id ? change(event) : event));
    expect((await verifyHistories(source)).mismatches).toHaveLength(1);
  }
});
