// Scrolling through more rows than a browser can lay out. Past a height that every browser allows, the scroll bar
// stands for the whole list in proportion, and the wheel still moves it row by row.
import type { RefObject } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

const TALLEST_PIXELS = 8_000_000;
const WHEEL_LINE_PIXELS = 20;

export interface VirtualScroll {
  /** The row at the top edge, with its fraction. */
  top: number;
  rowsInView: number;
  rowPixels: number;
  heightPixels: number;
  widthPixels: number;
  /** Brings a row into view if it is not. */
  reveal(position: number): void;
}

export function useVirtualScroll(box: RefObject<HTMLElement | null>, total: number, rowRem: number): VirtualScroll {
  const [{ viewPixels, widthPixels, rowPixels }, setSize] = useState({ viewPixels: 0, widthPixels: 0, rowPixels: 1 });
  const [top, setTop] = useState(0);
  const rowsInView = viewPixels / rowPixels;
  const heightPixels = Math.min(total * rowPixels, TALLEST_PIXELS);
  const lastTop = Math.max(0, total - rowsInView);
  const pixelsPerRow = lastTop > 0 ? (heightPixels - viewPixels) / lastTop : rowPixels;
  const latest = useRef({ top, lastTop }).current;

  const moveTo = (row: number): void => {
    latest.top = Math.max(0, Math.min(row, lastTop));
    setTop(latest.top);
    if (box.current) box.current.scrollTop = latest.top * pixelsPerRow;
  };

  useLayoutEffect(() => {
    const element = box.current as HTMLElement;
    const observer = new ResizeObserver(() => {
      const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
      setSize({
        viewPixels: element.clientHeight,
        widthPixels: element.clientWidth,
        rowPixels: Math.round(rem * rowRem),
      });
    });
    observer.observe(element);
    return () => observer.disconnect();
  }, []);

  useLayoutEffect(() => {
    // Whoever has scrolled to the end stays there as rows arrive; anyone else stays where they are.
    moveTo(latest.top > 0 && latest.top > latest.lastTop - 1 ? lastTop : latest.top);
    latest.lastTop = lastTop;
    const element = box.current as HTMLElement;
    const onScroll = (): void => {
      // The browser rounds what moveTo asked for, and a pixel may be many rows.
      if (Math.abs(element.scrollTop - latest.top * pixelsPerRow) <= 1) return;
      latest.top = Math.min(element.scrollTop / pixelsPerRow, lastTop);
      setTop(latest.top);
    };
    const onWheel = (event: WheelEvent): void => {
      if (event.ctrlKey) return;
      event.preventDefault();
      moveTo(latest.top + (event.deltaY * (event.deltaMode ? WHEEL_LINE_PIXELS : 1)) / rowPixels);
    };
    const removed = new AbortController();
    element.addEventListener("scroll", onScroll, removed);
    if (heightPixels === TALLEST_PIXELS)
      element.addEventListener("wheel", onWheel, { signal: removed.signal, passive: false });
    return () => removed.abort();
  }, [total, viewPixels, rowPixels]);

  const reveal = (position: number): void => {
    const [highest, lowest] = [position - 1, position + 2 - rowsInView];
    if (latest.top > highest + 3 || latest.top < lowest - 3) moveTo(position - rowsInView / 3);
    else moveTo(Math.max(lowest, Math.min(highest, latest.top)));
  };
  return { top, rowsInView, rowPixels, heightPixels, widthPixels, reveal };
}
