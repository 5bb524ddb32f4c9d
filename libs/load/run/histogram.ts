// An HDR histogram of microseconds, good to three digits at any size. The counting is done here, because the library
// takes a logarithm for each value and the generator shares its machine with what it measures. The library saves it.
import { build, encodeIntoCompressedBase64 } from "hdr-histogram-js";
import { NO_PERCENTILES, type Percentiles, TIMING_NAMES, type Timing, type TimingName } from "../report/report.js";

/** Points on a percentile curve for each further nine. */
const CURVE_STEPS = 10;

/** Three digits need a value's first 11 bits. Each further bit of its size adds 1,024 cells, each twice as wide. */
const KEPT_BITS = 11;
const EXACT_BELOW = 2 ** KEPT_BITS;
const CELLS_PER_BIT = 2 ** (KEPT_BITS - 1);
/** About 50 days. */
const LONGEST_MICROSECONDS = 2 ** 42 - 1;

function cellOf(value: number): number {
  const droppedBits = 32 - Math.clz32(value / EXACT_BELOW);
  return droppedBits * CELLS_PER_BIT + Math.floor(value / ((1 << droppedBits) >>> 0));
}

function lowestIn(cell: number): number {
  const droppedBits = Math.max(0, Math.floor(cell / CELLS_PER_BIT) - 1);
  return (cell - droppedBits * CELLS_PER_BIT) * 2 ** droppedBits;
}

export class Histogram {
  count = 0;
  private readonly cells = new Float64Array(cellOf(LONGEST_MICROSECONDS) + 1);
  // Kept exactly, so that the phases' means add up to the whole and the maximum is one that happened.
  private sum = 0;
  private max = 0;

  /** Less than zero, which two clocks can give, counts as zero. */
  record(microseconds: number): void {
    const value = microseconds > 0 ? Math.min(Math.round(microseconds), LONGEST_MICROSECONDS) : 0;
    this.cells[cellOf(value)]++;
    this.count++;
    this.sum += value;
    if (value > this.max) this.max = value;
  }

  reset(): void {
    this.cells.fill(0);
    this.count = 0;
    this.sum = 0;
    this.max = 0;
  }

  percentiles(): Percentiles {
    if (this.count === 0) return { ...NO_PERCENTILES };
    const [p50, p90, p99, p999] = this.millisecondsAt([50, 90, 99, 99.9]);
    return { p50, p90, p99, p999, max: this.max / 1000, mean: Math.round(this.sum / this.count) / 1000 };
  }

  timing(): Timing {
    const steps: number[] = [];
    // The curve ends where less than one sample lies beyond.
    for (let step = 0; 10 ** (step / CURVE_STEPS) <= this.count; step++) {
      steps.push(Number((100 - 100 / 10 ** (step / CURVE_STEPS)).toFixed(8)));
    }
    const curve = this.millisecondsAt(steps).map((value, at): [number, number] => [steps[at], value]);
    return { count: this.count, ...this.percentiles(), curve, histogram: this.saved() };
  }

  /** For each percentile, in rising order, the top of the first cell by which that share has been counted. */
  private millisecondsAt(percentiles: number[]): number[] {
    let cell = -1;
    let counted = 0;
    return percentiles.map((percentile) => {
      // Rounded first, or 99.9% of 1,000 would come to more than 999.
      const wanted = Math.max(1, Math.ceil(Number(((percentile / 100) * this.count).toFixed(6))));
      while (counted < wanted) counted += this.cells[++cell];
      return Math.min(lowestIn(cell + 1) - 1, this.max) / 1000;
    });
  }

  private saved(): string {
    const copy = build({ bitBucketSize: 64, numberOfSignificantValueDigits: 3 });
    for (let cell = 0, last = cellOf(this.max); cell <= last; cell++) {
      if (this.cells[cell] > 0) copy.recordValueWithCount(lowestIn(cell), this.cells[cell]);
    }
    return encodeIntoCompressedBase64(copy);
  }
}

export type Histograms = Record<TimingName, Histogram>;

export function forEachTiming<Value>(make: (name: TimingName) => Value): Record<TimingName, Value> {
  return Object.fromEntries(TIMING_NAMES.map((name) => [name, make(name)])) as Record<TimingName, Value>;
}
