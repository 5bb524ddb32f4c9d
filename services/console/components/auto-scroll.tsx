import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { classes } from "../format.js";

/** A scrolling box that brings the first row that matches into view, whenever that is another row. */
export function AutoScroll(props: {
  selector: string;
  class?: string;
  label?: string;
  children: ComponentChildren;
}): JSX.Element {
  const box = useRef<HTMLElement>(null);
  const revealed = useRef<Element | null>(null);
  useLayoutEffect(() => {
    const element = box.current as HTMLElement;
    const row = element.querySelector(props.selector);
    const isNew = row !== revealed.current;
    revealed.current = row;
    if (!row || !isNew) return;
    const [outer, inner] = [element.getBoundingClientRect(), row.getBoundingClientRect()];
    const isInView = inner.top >= outer.top && inner.bottom + 3 * inner.height <= outer.bottom;
    if (!isInView) element.scrollTop += inner.top - outer.top - outer.height / 3;
  });
  return (
    // One with a name may hold nothing that takes the focus, so it takes it itself, for the keys to scroll it.
    <section
      ref={box}
      class={classes("scroll", props.class)}
      aria-label={props.label}
      tabIndex={props.label ? 0 : undefined}
    >
      {props.children}
    </section>
  );
}
