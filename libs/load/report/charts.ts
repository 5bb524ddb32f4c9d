// Charts as plain SVG, so that a report needs no script and no network.
import type { Axis } from "./axis.js";
import { type Markup, markup } from "./markup.js";
import { formatNumber, percent } from "./tables.js";

export interface Series {
  name: string;
  /** A null leaves a gap. */
  points: [x: number, y: number | null][];
}

export interface LineChart {
  title: string;
  series: Series[];
  x(values: number[]): Axis;
  y(values: number[]): Axis;
}

const WIDTH = 560;
const HEIGHT = 280;
const PLOT = { left: 56, right: WIDTH - 28, top: 26, bottom: HEIGHT - 44 };
/** A line with more points than this is drawn without dots. */
const DOTTED_POINTS = 80;

/** Nothing, if there is nothing to draw. */
export function lineChart(chart: LineChart): Markup | undefined {
  const series = chart.series.filter(({ points }) => points.some(([, y]) => y !== null));
  if (series.length === 0) return undefined;
  const all = series.flatMap(({ points }) => points);
  const x = chart.x(all.map(([value]) => value));
  const y = chart.y(all.flatMap(([, value]) => value ?? []));
  const across = (value: number): string => (PLOT.left + x.position(value) * (PLOT.right - PLOT.left)).toFixed(1);
  const down = (value: number): string => (PLOT.bottom - y.position(value) * (PLOT.bottom - PLOT.top)).toFixed(1);

  const lines = series.map(({ name, points }, colour) => {
    const steps = points.map(([a, b], at) =>
      b === null ? "" : `${at === 0 || points[at - 1][1] === null ? "M" : "L"}${across(a)} ${down(b)}`,
    );
    const dots = (points.length <= DOTTED_POINTS ? points : []).map(
      ([a, b]) =>
        b !== null &&
        markup`<circle cx="${across(a)}" cy="${down(b)}" r="${points.length > 12 ? 2 : 3.5}"><title>${name} at ${x.describe(a)}: ${formatNumber(b)}</title></circle>`,
    );
    return markup`<g class="series c${colour}"><path d="${steps.join("")}"/>${dots}</g>`;
  });
  const svg = markup`<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${chart.title}">
${y.marks.map(([value, text]) => markup`<path class="grid" d="M${PLOT.left} ${down(value)}H${PLOT.right}"/><text x="${PLOT.left - 8}" y="${down(value)}" dy="4" text-anchor="end">${text}</text>`)}
${x.marks.map(([value, text]) => markup`<path class="grid" d="M${across(value)} ${PLOT.top}V${PLOT.bottom + 4}"/><text x="${across(value)}" y="${PLOT.bottom + 18}" text-anchor="middle">${text}</text>`)}
<text x="0" y="12">${y.title}</text><text x="${(PLOT.left + PLOT.right) / 2}" y="${HEIGHT - 6}" text-anchor="middle">${x.title}</text>
${lines}</svg>`;
  const names = series.map(({ name }) => name);
  return markup`<figure><figcaption>${chart.title}</figcaption>${svg}${names.length > 1 && legend(names)}</figure>`;
}

export interface Bar {
  name: string;
  parts: { name: string; share: number }[];
}

/** Bars that each stand for a whole. A part has the same colour in all of them. */
export function shareChart(title: string, bars: Bar[]): Markup | undefined {
  if (bars.length === 0) return undefined;
  const names = [...new Set(bars.flatMap(({ parts }) => parts.map(({ name }) => name)))];
  const rows = bars.map(({ name, parts }) => {
    const pieces = parts.map(
      ({ name, share }) =>
        markup`<span class="c${names.indexOf(name)}" style="flex-grow:${share.toFixed(4)}" title="${name}: ${percent(share)}">${share >= 0.12 && percent(share)}</span>`,
    );
    return markup`<div class="share"><span>${name}</span><div>${pieces}</div></div>`;
  });
  return markup`<figure><figcaption>${title}</figcaption>${rows}${legend(names)}</figure>`;
}

function legend(names: string[]): Markup {
  return markup`<ul class="legend">${names.map((name, colour) => markup`<li class="c${colour}">${name}</li>`)}</ul>`;
}
