import { describe, expect, test } from "vitest";
import { simulate } from "./simulate.js";

const SEEDS_PER_TEST = 50;

test.each([1, 51, 101, 151])(
  "the invariants hold under 50 seeds from %i",
  async (first) => {
    const mishaps = {};
    for (let seed = first; seed < first + SEEDS_PER_TEST; seed++) {
      const { failure, world } = await simulate(seed);
      expect(failure?.message, `npm run simulate -- --seed ${seed}`).toBeUndefined();
      for (const [name, count] of Object.entries(world.tally)) mishaps[name] = (mishaps[name] ?? 0) + count;
    }
    for (const [name, count] of Object.entries(mishaps)) expect(count, name).toBeGreaterThan(0);
  },
  300_000,
);

test("a seed gives the same events again, in the same commits", async () => {
  const logOf = async (seed) => (await simulate(seed)).world.stream.commits.map(({ events }) => events);
  const first = await logOf(7);
  expect(await logOf(7)).toEqual(first);
  expect(await logOf(8)).not.toEqual(first);
});

describe("a planted fault is caught", () => {
  /** Passes what a service decides on one type of event through `spoil`. */
  const spoiled = (service, type, spoil) => (world) => {
    const rules = world.rules[service];
    world.rules[service] = { ...rules, on: { ...rules.on, [type]: (...given) => spoil(rules.on[type](...given)) } };
  };
  const without = (type) => (drafts) => drafts.filter((each) => each.type !== type);

  const unfenced = (world) => {
    world.stream.accepts = () => true;
    // Without the check, a retry after a lost acknowledgement is stored twice.
    Object.assign(world.weather, { loss: 0.02, crash: 0, rival: 0 });
  };
  let decisions = 0;
  const counting = (drafts) => drafts.map((each) => ({ ...each, body: { ...each.body, sharers: ++decisions } }));
  const impure = (world) => {
    spoiled("linker", "SegmentFault", counting)(world);
    world.weather.purityCheck = 1;
  };

  test.each([
    ["the log takes a commit whatever sequence it expects", unfenced, /takes effect once|is the fold|agree/],
    ["the pager loses write-backs", spoiled("pager", "PageReturned", without("PageWrittenBack")), /output matches/],
    ["the CPU ignores recalls", spoiled("cpu", "PageRecalled", () => []), /no stall/],
    [
      "the pager keeps an ended process's frames",
      spoiled("pager", "ProcessUnloaded", without("FramesFreed")),
      /leave memory/,
    ],
    ["the linker keeps a count outside its state", impure, /rules are pure/],
  ])("%s", async (_fault, plant, invariant) => {
    const broken = [];
    for (let seed = 1; seed <= 60 && !broken.some((each) => invariant.test(each)); seed++) {
      broken.push((await simulate(seed, plant)).failure?.invariant ?? "");
    }
    expect(broken).toContainEqual(expect.stringMatching(invariant));
  });
});
