// Lines over the seconds of a load test.
import "uplot/dist/uPlot.min.css";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import uPlot from "uplot";

export interface Line {
  label: string;
  /** A colour's name in styles/theme.css. */
  tone: string;
  values: (number | null)[];
}

interface Props {
  title: string;
  seconds: number[];
  lines: Line[];
  format(value: number | null): string;
  logarithmic?: boolean;
}

export function Chart(props: Props): JSX.Element {
  const { title, seconds, lines } = props;
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(undefined);
  useLayoutEffect(() => {
    const element = box.current as HTMLElement;
    const chart = new uPlot(optionsFor(props, element), [[]], element);
    plot.current = chart;
    const resized = new ResizeObserver(() =>
      chart.setSize({ width: element.clientWidth, height: element.clientHeight }),
    );
    resized.observe(element);
    // A canvas does not follow the theme by itself.
    const repaint = (): void => chart.redraw(false);
    const [themed, scheme] = [new MutationObserver(repaint), matchMedia("(prefers-color-scheme: dark)")];
    themed.observe(document.documentElement, { attributes: true });
    scheme.addEventListener("change", repaint);
    return () => {
      resized.disconnect();
      themed.disconnect();
      scheme.removeEventListener("change", repaint);
      chart.destroy();
    };
  }, []);
  useLayoutEffect(
    () => plot.current?.setData([seconds, ...lines.map(({ values }) => values)]),
    [seconds.length, seconds.at(-1)],
  );
  return (
    <figure class="card chart" aria-label={title}>
      <figcaption class="row">
        <h2 class="grow">{title}</h2>
        {lines.map(({ label, tone }) => (
          <span key={label} class="key" style={{ "--tone": `var(--${tone})` }}>
            {label}
          </span>
        ))}
      </figcaption>
      <div ref={box} />
    </figure>
  );
}

function optionsFor({ lines, format, logarithmic }: Props, element: HTMLElement): uPlot.Options {
  const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
  const colour = (tone: string) => (): string => {
    element.style.color = `var(--${tone})`;
    return getComputedStyle(element).color;
  };
  const axis: uPlot.Axis = {
    stroke: colour("soft"),
    font: `${Math.round(0.85 * rem)}px "Inter Variable", sans-serif`,
    grid: { stroke: colour("line"), width: 1 },
    ticks: { show: false },
  };
  const decades = (_: uPlot, __: number, least: number, most: number): number[] =>
    Array.from({ length: Math.round(Math.log10(most / least)) + 1 }, (_, at) => least * 10 ** at);
  const y: uPlot.Scale = logarithmic
    ? { distr: 3, range: (_, least, most) => uPlot.rangeLog(least || 1, Math.max(most, 1.01 * (least || 1)), 10, true) }
    : { range: (_, __, most) => [0, 1.08 * (most || 1000)] };
  return {
    width: element.clientWidth,
    height: element.clientHeight,
    padding: [0.7 * rem, 1.4 * rem, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { time: false, range: (_, __, most) => [0, Math.max(most ?? 0, 1)] }, y },
    axes: [
      { ...axis, size: 2.1 * rem, space: 5 * rem, values: (_, splits) => splits.map((second) => `${second} s`) },
      {
        ...axis,
        size: 5 * rem,
        ...(logarithmic && { splits: decades, filter: (_, splits) => splits }),
        values: (_, splits) => splits.map(format),
      },
    ],
    series: [
      {},
      ...lines.map(({ label, tone }) => ({
        label,
        stroke: colour(tone),
        width: rem / 7,
        points: { size: rem / 3, fill: colour(tone) },
      })),
    ],
  };
}
