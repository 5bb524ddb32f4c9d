import { describe, expect, test } from "vitest";
import { simulate } from "./simulate.js";

const SEEDS_PER_TEST = 50;

test.each([1, 51, 101, 151])(
  "the invariants hold under 50 seeds from %i",
  async (first) => {
    const injected = {};
    for (let seed = first; seed < first + SEEDS_PER_TEST; seed++) {
      const { failure, world } = await simulate(seed);
      expect(failure?.message, `npm run simulate -- --seed ${seed}`).toBeUndefined();
      for (const [name, count] of Object.entries(world.counts)) injected[name] = (injected[name] ?? 0) + count;
    }
    for (const [name, count] of Object.entries(injected)) expect(count, name).toBeGreaterThan(0);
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
  /** Passes what a service decides on one type of event through `tamper`. */
  const tampered = (service, type, tamper) => (world) => {
    const rules = world.rules[service];
    world.rules[service] = { ...rules, on: { ...rules.on, [type]: (...given) => tamper(rules.on[type](...given)) } };
  };
  const without = (type) => (drafts) => drafts.filter((each) => each.type !== type);

  const unfenced = (world) => {
    world.stream.accepts = () => true;
    // Without the check, a retry after a lost acknowledgement is stored twice.
    Object.assign(world.chaos, { loss: 0.02, crash: 0, rival: 0 });
  };
  let decisions = 0;
  const counting = (drafts) => drafts.map((each) => ({ ...each, body: { ...each.body, sharers: ++decisions } }));
  const impure = (world) => {
    tampered("linker", "SegmentFault", counting)(world);
    world.chaos.purityCheck = 1;
  };

  test.each([
    ["the log takes a commit whatever sequence it expects", unfenced, /takes effect once|is the fold|agree/],
    ["the pager loses write-backs", tampered("pager", "PageReturned", without("PageWrittenBack")), /output matches/],
    ["the CPU ignores recalls", tampered("cpu", "PageRecalled", () => []), /no stall/],
    [
      "the pager keeps an ended process's frames",
      tampered("pager", "ProcessUnloaded", without("FramesFreed")),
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
