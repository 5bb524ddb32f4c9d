// What is folded away behind a button. The browser closes it on Esc or a click elsewhere, and gives the focus back.
import "./popover.css";
import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { Icon } from "./icons.js";

const GAP_PIXELS = 6;

interface Props {
  /** What the button shows, its class, and its name if it shows no words. */
  face: ComponentChildren;
  faceClass: string;
  label?: string;
  class: string;
  children: ComponentChildren;
}

export function Popover({ face, faceClass, label, children, ...rest }: Props): JSX.Element {
  const id = useId();
  const [open, setOpen] = useState(false);
  const opener = useRef<HTMLButtonElement>(null);
  const box = useRef<HTMLSpanElement>(null);
  useLayoutEffect(() => {
    // It has no size until the browser has shown it, which is before the next frame.
    if (open) requestAnimationFrame(() => box.current && opener.current && placeBeside(box.current, opener.current));
  }, [open]);
  return (
    <>
      <button ref={opener} type="button" class={faceClass} aria-label={label} title={label} popovertarget={id}>
        {face}
      </button>
      <span
        ref={box}
        id={id}
        popover="auto"
        class={rest.class}
        onBeforeToggle={({ newState }) => setOpen(newState === "open")}
        onClickCapture={({ target }) => (target as Element).closest("a, button") && box.current?.hidePopover()}
      >
        {open && children}
      </span>
    </>
  );
}

/** Under the button if there is room, and never over an edge of the window. */
function placeBeside(box: HTMLElement, opener: HTMLElement): void {
  const { left, top, bottom } = opener.getBoundingClientRect();
  const { clientWidth, clientHeight } = document.documentElement;
  const fitsBelow = bottom + GAP_PIXELS + box.offsetHeight <= clientHeight;
  box.style.left = `${Math.max(GAP_PIXELS, Math.min(left, clientWidth - box.offsetWidth - GAP_PIXELS))}px`;
  box.style.top = `${fitsBelow ? bottom + GAP_PIXELS : Math.max(0, top - GAP_PIXELS - box.offsetHeight)}px`;
}

/** Commands that are seldom needed. */
export function Menu({ label, children }: { label: string; children: ComponentChildren }): JSX.Element {
  return (
    <Popover face={<Icon name="more" />} faceClass="quiet square" label={label} class="menu">
      {children}
    </Popover>
  );
}

export function MenuItem({ onClick, children }: { onClick(): void; children: ComponentChildren }): JSX.Element {
  return (
    <button type="button" class="quiet" onClick={onClick}>
      {children}
    </button>
  );
}
