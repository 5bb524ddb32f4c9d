// The arrows of Figure 1. Each runs from a row that has `data-to` to the row whose `data-anchor` it names, and is
// measured from the page, so the columns can be laid out and scrolled as plain lists.
import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { classes } from "../format.js";

interface Arrow {
  path: string;
  tone: string;
  strong: boolean;
}

const HEAD_PIXELS = 4.5;
const LOOP_PIXELS = 26;

export function PointerArrows(): JSX.Element {
  const drawing = useRef<SVGSVGElement>(null);
  const [arrows, setArrows] = useState("[]");
  // As text, so that a measurement which finds no change causes no new render.
  const measure = (): void => setArrows(JSON.stringify(arrowsIn(drawing.current?.parentElement as HTMLElement)));
  useLayoutEffect(measure);
  useLayoutEffect(() => {
    const figure = drawing.current?.parentElement as HTMLElement;
    const observer = new ResizeObserver(measure);
    const removed = new AbortController();
    observer.observe(figure);
    for (const type of ["scroll", "pointerover", "pointerleave", "focusin"]) {
      figure.addEventListener(type, measure, { capture: true, signal: removed.signal });
    }
    return () => {
      observer.disconnect();
      removed.abort();
    };
  }, []);
  return (
    <svg ref={drawing} class="pointers" aria-hidden="true">
      {(JSON.parse(arrows) as Arrow[]).map(({ path, tone, strong }, at) => (
        <path key={at} d={path} class={classes(tone, strong && "strong")} />
      ))}
    </svg>
  );
}

function arrowsIn(figure: HTMLElement): Arrow[] {
  const origin = figure.getBoundingClientRect();
  const edgesOf = (row: Element) => {
    const { left, right, top, height } = row.getBoundingClientRect();
    const column = (row.closest(".scroll") as Element).getBoundingClientRect();
    const middle = top + height / 2;
    const y = Math.max(column.top, Math.min(column.bottom, middle));
    return { left: left - origin.left, right: right - origin.left, y: y - origin.top, seen: y === middle };
  };
  return [...figure.querySelectorAll<HTMLElement>("[data-to]")].flatMap((row) => {
    const target = figure.querySelector(`[data-anchor="${row.dataset.to}"]`);
    const from = edgesOf(row);
    if (!target || !from.seen) return [];
    const to = edgesOf(target);
    const direction = to.left > from.right ? 1 : -1;
    const isLoop = direction < 0 && to.right > from.left;
    const [start, end] = isLoop
      ? [from.right, to.right]
      : direction > 0
        ? [from.right, to.left]
        : [from.left, to.right];
    const bend = isLoop ? start + LOOP_PIXELS : (start + end) / 2;
    const [back, half] = [direction * HEAD_PIXELS * 1.3, HEAD_PIXELS];
    const head = to.seen ? `m${-back} ${-half}l${back} ${half}l${-back} ${half}` : "";
    const path = `M${start} ${from.y}C${bend} ${from.y} ${bend} ${to.y} ${end - back} ${to.y}h${back}${head}`;
    const strong = row.matches(":hover, :focus-visible, .now") || target.matches(":hover, :focus-visible");
    return [{ path, tone: row.dataset.tone ?? "", strong }];
  });
}
