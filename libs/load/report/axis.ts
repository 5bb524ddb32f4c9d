// A chart's axis: where a value lies along it, and where its marks go.
import { formatNumber } from "./tables.js";

export interface Axis {
  title: string;
  /** From 0 to 1. */
  position(value: number): number;
  marks: [value: number, label: string][];
  /** A value, for a point's tooltip. */
  describe(value: number): string;
}

const MARKS_WANTED = 5;
/** Values that span this factor get a logarithmic axis, where one is allowed. */
const WIDE_SPAN = 30;

const label = (value: number): string =>
  value >= 10_000 ? value.toLocaleString("en-US", { notation: "compact" }) : value.toLocaleString("en-US");

export function linearAxis(title: string, values: number[]): Axis {
  const highest = values.reduce((most, value) => Math.max(most, value), 0) || 1;
  const power = 10 ** Math.floor(Math.log10(highest / MARKS_WANTED));
  const step = ([1, 2, 5].find((factor) => factor * power * MARKS_WANTED >= highest) ?? 10) * power;
  const steps = Math.ceil(highest / step);
  const marks = Array.from({ length: steps + 1 }, (_, at): [number, string] => [at * step, label(at * step)]);
  return { title, position: (value) => value / (steps * step), marks, describe: formatNumber };
}

/** Logarithmic if the values are far apart, so that the small ones can be read too. */
export function fittingAxis(title: string, values: number[]): Axis {
  const positive = values.filter((value) => value > 0).sort((a, b) => a - b);
  const [least, most] = [positive[0], positive[positive.length - 1]];
  if (!(most / least >= WIDE_SPAN)) return linearAxis(title, values);
  const low = Math.floor(Math.log10(least));
  const high = Math.ceil(Math.log10(most));
  const marks = Array.from({ length: high - low + 1 }, (_, at): [number, string] => {
    const value = 10 ** (low + at);
    return [value, label(value)];
  });
  const position = (value: number): number => Math.max(0, (Math.log10(value) - low) / (high - low));
  return { title: `${title} (log scale)`, position, marks, describe: formatNumber };
}

/** Each further nine takes the same room, which is what shows the tail. */
export function percentileAxis(percentiles: number[]): Axis {
  const ninesOf = (percentile: number): number => -Math.log10(1 - percentile / 100);
  const nines = Math.max(1, ninesOf(Math.max(0, ...percentiles.filter((each) => each < 100))));
  const describe = (percentile: number): string =>
    `p${Number(percentile.toPrecision(Math.ceil(ninesOf(percentile)) + 2))}`;
  const marked = [50, ...Array.from({ length: Math.floor(nines + 1e-6) }, (_, at) => 100 - 100 / 10 ** (at + 1))];
  const marks = marked.map((percentile): [number, string] => [percentile, describe(percentile)]);
  return { title: "percentile", position: (percentile) => ninesOf(percentile) / nines, marks, describe };
}

/** For values that are not numbers. A point's value is its index in `names`. */
export function namedAxis(title: string, names: string[]): Axis {
  const marks = names.map((name, at): [number, string] => [at, name]);
  return { title, position: (at) => (at + 0.5) / names.length, marks, describe: (at) => names[at] };
}
