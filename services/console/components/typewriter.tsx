import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { DownloadButton } from "./files.js";

interface Props {
  /** Where all of it can be had, if the start is left out. */
  whole?: { href: string; process: number };
  children: ComponentChildren;
}

/** A program's output, which stays scrolled to its end. */
export function Typewriter({ whole, children }: Props): JSX.Element {
  const box = useRef<HTMLPreElement>(null);
  const shown = useRef("");
  useLayoutEffect(() => {
    const element = box.current as HTMLPreElement;
    if (shown.current !== element.textContent) element.scrollTop = element.scrollHeight;
    shown.current = element.textContent;
  });
  return (
    <>
      {whole && (
        <p class="row cut-note">
          <span class="grow">The start is left out.</span>
          <DownloadButton class="small" href={whole.href} name={`process-${whole.process}.txt`}>
            Download all
          </DownloadButton>
        </p>
      )}
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keys scroll it */}
      <pre ref={box} class="typewriter" tabIndex={0} role="log" aria-label="Typewriter">
        {children}
      </pre>
    </>
  );
}
