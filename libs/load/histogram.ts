// An HDR histogram of microseconds, good to three digits at any size.
import { build, encodeIntoCompressedBase64 } from "hdr-histogram-js";
import { type Percentiles, TIMING_NAMES, type Timing, type TimingName } from "./report.js";

/** Points on a percentile curve for each further nine. */
const CURVE_STEPS = 10;
/** A value's first 11 bits are what three digits need. Each further bit of size adds 1,024 cells. */
const KEPT_BITS = 11;
const CELLS_PER_BIT = 2 ** (KEPT_BITS - 1);
const TALLIED_BITS = 31;

export class Histogram {
  /** Counts that `buckets` has yet to be given. The library takes a logarithm for each value, and a link has six. */
  private readonly tally = new Float64Array((TALLIED_BITS - KEPT_BITS + 2) * CELLS_PER_BIT);
  count = 0;
  private readonly buckets = build({ bitBucketSize: 64, numberOfSignificantValueDigits: 3, autoResize: true });
  // Kept exactly, so that the phases' means add up to the whole and the maximum is one that happened.
  private sum = 0;
  private max = 0;

  /** Less than zero, which two clocks can give, counts as zero. */
  record(microseconds: number): void {
    const value = microseconds > 0 ? Math.round(microseconds) : 0;
    const shift = Math.max(0, 32 - Math.clz32(value) - KEPT_BITS);
    if (value < 2 ** TALLIED_BITS) this.tally[shift * CELLS_PER_BIT + (value >> shift)]++;
    else this.buckets.recordValue(value);
    this.count++;
    this.sum += value;
    if (value > this.max) this.max = value;
  }

  reset(): void {
    this.buckets.reset();
    this.tally.fill(0);
    this.count = 0;
    this.sum = 0;
    this.max = 0;
  }

  percentiles(): Percentiles {
    if (this.count === 0) return { p50: null, p90: null, p99: null, p999: null, max: null, mean: null };
    this.emptyTally();
    const [p50, p90, p99, p999] = [50, 90, 99, 99.9].map((percentile) => this.millisecondsAt(percentile));
    return { p50, p90, p99, p999, max: this.max / 1000, mean: Math.round(this.sum / this.count) / 1000 };
  }

  timing(): Timing {
    const percentiles = this.percentiles();
    const curve: Timing["curve"] = [];
    // It ends where less than one sample lies beyond.
    for (let step = 0; 10 ** (step / CURVE_STEPS) <= this.count; step++) {
      const percentile = Number((100 - 100 / 10 ** (step / CURVE_STEPS)).toFixed(8));
      curve.push([percentile, this.millisecondsAt(percentile)]);
    }
    return { count: this.count, ...percentiles, curve, histogram: encodeIntoCompressedBase64(this.buckets) };
  }

  private emptyTally(): void {
    for (let cell = 0; cell < this.tally.length; cell++) {
      if (this.tally[cell] === 0) continue;
      const shift = Math.max(0, Math.floor(cell / CELLS_PER_BIT) - 1);
      this.buckets.recordValueWithCount((cell - shift * CELLS_PER_BIT) << shift, this.tally[cell]);
      this.tally[cell] = 0;
    }
  }

  private millisecondsAt(percentile: number): number {
    return Math.min(this.buckets.getValueAtPercentile(percentile), this.max) / 1000;
  }
}

export type Histograms = Record<TimingName, Histogram>;

export function forEachTiming<Value>(make: (name: TimingName) => Value): Record<TimingName, Value> {
  return Object.fromEntries(TIMING_NAMES.map((name) => [name, make(name)])) as Record<TimingName, Value>;
}
