// The routes of find and profile.
import { beforeAll, expect, test } from "vitest";
import { COUNTED_ROWS, LISTED_ROWS, PRINTED_WORDS } from "../../libs/limits.js";
import { counting, recursing } from "../support/programs/query-programs.js";
import { sharedGateway } from "../support/real/gateway.js";

const api = sharedGateway();
const find = (process, query) => api.call(`histories/${process}/find?${new URLSearchParams(query)}`);
const folded = (process, query = "") => fetch(`${api.url}/api/histories/${process}/profile/folded${query}`);
let tour;
beforeAll(async () => {
  tour = await api.run("tour");
});

test("each row's point shows what the row says", async () => {
  const moment = ({ point }) => api.call(`histories/${tour}/moment?${new URLSearchParams(point)}`);
  const visits = await find(tour, { reaches: "next", if: "odd > 85", print: "odd" });
  expect(visits).toMatchObject({ total: 2, complete: true, from: 0, to: 377, warnings: [] });
  for (const row of visits.rows) {
    const { place, frames } = await moment(row);
    expect([place, frames[0].temporaries[0].value]).toEqual(["next", Number.parseInt(row.values[0], 8)]);
  }
  const [snap] = (await find(tour, { writes: "lp↑4", at: 20 })).rows;
  expect([snap.eventType, (await moment(snap)).snappedLinks]).toEqual(["LinkSnapped", 2]);
});

test("a search from any count gives the rest of the whole search", async () => {
  for (const query of [{ writes: "odd", at: 60 }, { reaches: "next" }, { calls: "root" }]) {
    const { rows } = await find(tour, query);
    for (const from of [0, 47, 48, 49, 60, 61, 65, 319, 377]) {
      const rest = rows.filter(({ at }) => (query.writes ? at > from : at >= from));
      expect((await find(tour, { ...query, from })).rows, `${Object.values(query)} from ${from}`).toEqual(rest);
    }
  }
});

test("an answer is bounded, and says how", async () => {
  const process = await api.run(counting(1_000_000));
  const first = await find(process, { reaches: "loop" });
  expect([first.rows.length, first.total, first.complete]).toEqual([LISTED_ROWS, COUNTED_ROWS, false]);
  expect(first.to).toBe(first.rows[0].at + 3 * COUNTED_ROWS);
  const last = await find(process, { reaches: "loop", from: first.rows[0].at + 3 * 998_000 });
  expect([last.rows.length, last.total, last.complete]).toEqual([LISTED_ROWS, 2_000, true]);
  const [{ values }] = (await find(tour, { calls: "root", print: "sb↑0@100" })).rows;
  expect(values[0]).toMatch(new RegExp(`^(\\d{12} ){${PRINTED_WORDS}}…$`));
});

test.each([
  ["find?calls=roof", 400, 'did you mean "root"?'],
  ["find?calls=root&reaches=next", 400, "say one thing"],
  ["find?calls=root&from=378", 400, "from 0 to 377"],
  ["find?writes=odd", 400, "depends on a frame"],
  ["profile?frame=99", 404, "no frame 99"],
])("%s is refused", async (path, status, error) => {
  const answer = await api.answer(`histories/${tour}/${path}`);
  expect(answer).toEqual({ status, body: { error: expect.stringContaining(error) } });
});

test.each(["tour", "recursion", "computed", "binding"])("in %s, a procedure's place finds its calls", async (name) => {
  const process = await api.run(name);
  const { procedures } = await api.call(`histories/${process}/profile`);
  for (const { find: kind, place, calls } of procedures) {
    expect((await find(process, { [kind]: place })).total, place).toBe(calls);
  }
});

test("a deep recursion is one frame for each procedure, and loses no instruction", async () => {
  const process = await api.run(recursing(3_000));
  const { frames, instructions, stacksFit } = await api.call(`histories/${process}/profile`);
  const own = frames.filter(({ name }) => name.startsWith("main:"));
  expect(own.map(({ name, calls, isRecursive }) => [name, calls, isRecursive])).toEqual([
    ["main:main", 1, false],
    ["main:ping", 1_500, true],
    ["main:pong", 1_500, true],
    ["main:leaf", 1, false],
  ]);
  expect(frames.reduce((sum, frame) => sum + frame.instructions, 0)).toBe(instructions);
  const zoomed = await api.call(`histories/${process}/profile?frame=${own[2].id}`);
  expect([zoomed.callers, zoomed.frames]).toEqual([own.slice(0, 2), own.slice(2)]);

  expect([stacksFit, (await folded(process)).status]).toEqual([false, 422]);
  const merged = await (await folded(process, "?merged=true")).text();
  expect(merged).toContain(`main:main;main:ping;main:pong;main:leaf ${own[3].instructions}\n`);
});
