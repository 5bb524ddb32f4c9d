import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

/** A program's output, which stays scrolled to its end. */
export function Typewriter({ children }: { children: ComponentChildren }): JSX.Element {
  const box = useRef<HTMLPreElement>(null);
  const shown = useRef("");
  useLayoutEffect(() => {
    const element = box.current as HTMLPreElement;
    if (shown.current !== element.textContent) element.scrollTop = element.scrollHeight;
    shown.current = element.textContent;
  });
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keys scroll it
    <pre ref={box} class="typewriter" tabIndex={0} role="log" aria-label="Typewriter">
      {children}
    </pre>
  );
}
