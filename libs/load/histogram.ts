// An HDR histogram of microseconds, good to three digits at any size.
import { build, encodeIntoCompressedBase64 } from "hdr-histogram-js";
import { type Percentiles, TIMING_NAMES, type Timing, type TimingName } from "./report.js";

/** Points on a percentile curve for each further nine. */
const CURVE_STEPS = 10;

export class Histogram {
  private readonly buckets = build({ bitBucketSize: 64, numberOfSignificantValueDigits: 3, autoResize: true });
  // Kept exactly, so that the phases' means add up to the whole and the maximum is one that happened.
  private sum = 0;
  private max = 0;

  /** Less than zero, which two clocks can give, counts as zero. */
  record(microseconds: number): void {
    const value = microseconds > 0 ? Math.round(microseconds) : 0;
    this.buckets.recordValue(value);
    this.sum += value;
    if (value > this.max) this.max = value;
  }

  get count(): number {
    return this.buckets.totalCount;
  }

  reset(): void {
    this.buckets.reset();
    this.sum = 0;
    this.max = 0;
  }

  percentiles(): Percentiles {
    if (this.count === 0) return { p50: null, p90: null, p99: null, p999: null, max: null, mean: null };
    const [p50, p90, p99, p999] = [50, 90, 99, 99.9].map((percentile) => this.millisecondsAt(percentile));
    return { p50, p90, p99, p999, max: this.max / 1000, mean: Math.round(this.sum / this.count) / 1000 };
  }

  timing(): Timing {
    const curve: Timing["curve"] = [];
    // It ends where less than one sample lies beyond.
    for (let step = 0; 10 ** (step / CURVE_STEPS) <= this.count; step++) {
      const percentile = Number((100 - 100 / 10 ** (step / CURVE_STEPS)).toFixed(8));
      curve.push([percentile, this.millisecondsAt(percentile)]);
    }
    return { count: this.count, ...this.percentiles(), curve, histogram: encodeIntoCompressedBase64(this.buckets) };
  }

  private millisecondsAt(percentile: number): number {
    return Math.min(this.buckets.getValueAtPercentile(percentile), this.max) / 1000;
  }
}

export type Histograms = Record<TimingName, Histogram>;

export function forEachTiming<Value>(make: (name: TimingName) => Value): Record<TimingName, Value> {
  return Object.fromEntries(TIMING_NAMES.map((name) => [name, make(name)])) as Record<TimingName, Value>;
}
