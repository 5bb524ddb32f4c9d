import { useLayoutEffect, useRef } from "preact/hooks";

/** What each key does, by its name, such as "f", "F" or "Shift+ArrowLeft". */
export type Bindings = Record<string, (() => void) | undefined>;

/** Keys that act anywhere on the page, except where the user is typing or a control has taken the key. */
export function useShortcuts(bindings: Bindings): void {
  const latest = useRef(bindings);
  latest.current = bindings;
  useLayoutEffect(() => {
    const act = (event: KeyboardEvent): void => {
      const typing = (event.target as Element).closest(
        "input:not([type=range]), select, [contenteditable], dialog, [popover]",
      );
      const scrolling =
        /Up$|Down$/.test(event.key) && (event.target as Element).matches(".typewriter, .listing, .core-at-point");
      if (typing || scrolling || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
      const action = latest.current[event.shiftKey && event.key.length > 1 ? `Shift+${event.key}` : event.key];
      if (!action) return;
      event.preventDefault();
      action();
    };
    document.addEventListener("keydown", act);
    return () => document.removeEventListener("keydown", act);
  }, []);
}
