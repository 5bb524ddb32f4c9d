// The schedule, the stopwatch and the histograms, with times that the tests give.
import fc from "fast-check";
import { build, decodeFromCompressedBase64 } from "hdr-histogram-js";
import { expect, test } from "vitest";
import { checkScenario } from "../scenario/check.js";
import { forEachTiming, Histogram } from "./histogram.js";
import { Schedule } from "./schedule.js";
import { Measurements, Stopwatch } from "./stopwatch.js";
import { Timeline } from "./timeline.js";

const SECOND = 1e6;

test("arrivals keep their planned times when the generator is late, and it says so", () => {
  const schedule = new Schedule(checkScenario({ rate: 10, duration: 1 }), 0);
  expect(schedule.due(0)).toEqual([{ number: 0, plannedTime: 0 }]);
  expect(schedule.due(0.31 * SECOND).map(({ plannedTime }) => plannedTime)).toEqual([100_000, 200_000, 300_000]);
  expect(schedule).toMatchObject({ lateStarts: 2, maxLateMicroseconds: 210_000, nextTime: 400_000 });
  expect(schedule.due(9 * SECOND)).toHaveLength(6);
  expect(schedule).toMatchObject({ exhausted: true, offered: 10, dropped: 0 });
});

test("arrivals past the most that may live are dropped and counted", () => {
  const schedule = new Schedule(checkScenario({ rate: 10, processes: 6, live: 2 }), 0);
  expect(schedule.due(0.3 * SECOND)).toHaveLength(2);
  schedule.ended(0.35 * SECOND);
  expect(schedule.due(SECOND)).toEqual([{ number: 4, plannedTime: 400_000 }]);
  expect(schedule).toMatchObject({ offered: 6, dropped: 3, live: 2 });
});

test("a fixed number is kept alive until the duration is over", () => {
  const schedule = new Schedule(checkScenario({ live: 3, duration: 1 }), 0);
  expect([schedule.due(0).length, schedule.due(1).length]).toEqual([3, 0]);
  schedule.ended(10);
  expect(schedule.due(20)).toEqual([{ number: 3, plannedTime: 20 }]);
  schedule.ended(SECOND);
  expect([schedule.due(SECOND), schedule.exhausted]).toEqual([[], true]);
});

/** Events are [type, time, took, storedAt] in microseconds. Gives each timing's maximum, in microseconds too. */
function timed(events, { fromPlan = false, abandonedAt = 0 } = {}) {
  const histograms = forEachTiming(() => new Histogram());
  const stopwatch = new Stopwatch(new Measurements(histograms, new Histogram(), fromPlan), 0);
  for (const [type, time, took, storedAt] of events) stopwatch.observe({ type, time, took }, storedAt);
  if (abandonedAt) stopwatch.abandon(abandonedAt);
  const sampled = Object.entries(histograms).filter(([, histogram]) => histogram.count > 0);
  return Object.fromEntries(sampled.map(([name, histogram]) => [name, histogram.percentiles().max * 1000]));
}

const FIRST_LINK = [
  ["SliceRun", 1_000, 10, 1_100],
  ["LinkageFault", 1_000, 10, 1_100],
  ["SearchRequested", 1_200, 5, 1_250],
  ["SegmentFound", 1_300, 20, 1_350],
  ["SegmentMadeKnown", 1_530, 30, 1_600],
  ["LinkSnapped", 1_550, 50, 1_600],
  ["SliceRun", 2_040, 40, 2_100],
];

test("a link's phases add up to the time from its fault until its process runs again", () => {
  expect(timed(FIRST_LINK)).toEqual({
    start: 990,
    link: 1_000,
    "link.search": 300,
    "link.makingKnown": 30,
    "link.lookUp": 20,
    "link.commit": 150,
    "link.waiting": 500,
  });
});

test("with arrivals, a link counts from its process's planned start", () => {
  expect(timed(FIRST_LINK, { fromPlan: true })).toMatchObject({ link: 1_990, "link.start": 990, linkFromFault: 1_000 });
});

test.each([
  ["SegmentFault", "SegmentConnected", "segment", "connecting"],
  ["PageFault", "PageLoaded", "page", "loading"],
])("%s has its phases too", (fault, answer, name, work) => {
  const events = [
    [fault, 1_000, 0, 1_100],
    [answer, 1_300, 20, 1_350],
    ["SliceRun", 1_500, 0, 1_600],
  ];
  const phases = { [`${name}.commit`]: 150, [`${name}.${work}`]: 20, [`${name}.waiting`]: 330 };
  expect(timed(events)).toEqual({ start: 1_000, [name]: 500, ...phases });
});

test("a fault that is never answered counts with its age when the run is given up", () => {
  expect(timed(FIRST_LINK.slice(0, 2), { abandonedAt: 9_000 }).link).toBe(8_000);
});

test("a histogram holds what the library's own would, and is saved in the library's form", () => {
  const microseconds = fc.tuple(fc.nat(4_095), fc.nat(24)).map(([digits, shift]) => digits * 2 ** shift + shift);
  const agrees = (values) => {
    const [ours, theirs] = [new Histogram(), build({ bitBucketSize: 64, numberOfSignificantValueDigits: 3 })];
    for (const value of values) {
      ours.record(value);
      theirs.recordValue(value);
    }
    const { histogram, count, max, p50, p90, p999 } = ours.timing();
    const expected = [50, 90, 99.9].map((at) => Math.min(theirs.getValueAtPercentile(at) / 1000, max));
    expect([p50, p90, p999]).toEqual(expected);
    const saved = decodeFromCompressedBase64(histogram, 64);
    expect([count, saved.totalCount, max]).toEqual([values.length, values.length, Math.max(...values) / 1000]);
    for (const at of [0, 25, 50, 75, 100]) expect(saved.getValueAtPercentile(at)).toBe(theirs.getValueAtPercentile(at));
  };
  fc.assert(fc.property(fc.array(microseconds, { minLength: 1, maxLength: 200, size: "max" }), agrees), {
    seed: 636,
    numRuns: 25,
  });
});

test("the timeline shows a stall as empty intervals", () => {
  const timeline = new Timeline(
    0,
    () => 1,
    () => {},
  );
  timeline.recent.record(5_000);
  timeline.reach(0.8 * SECOND);
  timeline.recent.record(700_000);
  timeline.finish(SECOND - 1);
  const drawn = timeline.intervals.map(({ linksPerSecond, latencyMs }) => [linksPerSecond, latencyMs.max]);
  expect(drawn.flat()).toEqual([4, 5, 0, null, 0, null, 4, 700]);
});
