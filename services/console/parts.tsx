// Small parts that several views use.
import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { ProcessSummary } from "../gateway/schemas/programs.js";
import { classes, grouped, sentence } from "./format.js";

const ICONS = {
  start: "M4 3v10M12.5 3.5 6.5 8l6 4.5z",
  end: "M12 3v10M3.5 3.5 9.5 8l-6 4.5z",
  play: "M5 3l8 5-8 5z",
  playBack: "M11 3 3 8l8 5z",
  forward: "M6 3.5 10.5 8 6 12.5",
  back: "M10 3.5 5.5 8l4.5 4.5",
  lineForward: "M3.5 3.5 8 8l-4.5 4.5M8.5 3.5 13 8l-4.5 4.5",
  lineBack: "M12.5 3.5 8 8l4.5 4.5M7.5 3.5 3 8l4.5 4.5",
  fault: "M9 1.5 3.5 9H8l-1 5.5L12.5 7H8z",
  branch: "M4.5 2.5v11M4.5 10c0-4 7-1.5 7-7m-2.2 1.8L11.5 2.5l2.2 2.3",
  download: "M8 2.5v8M4.5 7.5 8 11l3.5-3.5M3 13.5h10",
  upload: "M8 11V3M4.5 6 8 2.5 11.5 6M3 13.5h10",
  theme: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2v12M8 5h5M8 8h6M8 11h5",
  keys: "M1.5 4h13v8h-13zM4 6.7h.1M6.7 6.7h.1M9.3 6.7h.1M12 6.7h.1M5 9.5h6",
  close: "M4 4l8 8M12 4l-8 8",
  plus: "M8 3v10M3 8h10",
};
export type IconName = keyof typeof ICONS;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={ICONS[name]} />
    </svg>
  );
}

export function IconButton(props: { icon: IconName; label: string; hint?: string; onClick(): void }): JSX.Element {
  const { icon, label, hint, onClick } = props;
  return (
    <button
      type="button"
      class="quiet square"
      aria-label={label}
      title={hint ? `${label} (${hint})` : label}
      onClick={onClick}
    >
      <Icon name={icon} />
    </button>
  );
}

/** One choice among a few. */
export function Choice<Key extends string>(props: {
  label: string;
  options: Record<Key, string>;
  value: Key;
  onChange(value: NoInfer<Key>): void;
}): JSX.Element {
  return (
    <fieldset class="choice" aria-label={props.label}>
      {(Object.keys(props.options) as Key[]).map((key) => (
        <button key={key} type="button" aria-pressed={key === props.value} onClick={() => props.onChange(key)}>
          {props.options[key]}
        </button>
      ))}
    </fieldset>
  );
}

export function Trouble({ error }: { error: string | undefined }): JSX.Element | null {
  return error ? (
    <p class="trouble" role="alert">
      {error.includes("\n") ? <code>{error}</code> : sentence(error)}
    </p>
  ) : null;
}

export function Blank({ title, children }: { title: string; children?: ComponentChildren }): JSX.Element {
  return (
    <div class="blank">
      <h2>{title}</h2>
      {children}
    </div>
  );
}

export function StateBadge({ state, exitCode }: { state: string; exitCode?: number }): JSX.Element {
  return <span class={`badge state-${state}`}>{exitCode ? `exit ${exitCode}` : state}</span>;
}

export function ProblemReport({ process: { problem, traceback } }: { process: ProcessSummary }): JSX.Element | null {
  if (!problem) return null;
  return (
    <div class="problem" role="alert">
      <strong>{sentence(problem.message)}</strong>
      <dl class="facts">
        {problem.notes.flatMap(({ label, text }) => [<dt key={label}>{label}</dt>, <dd key={text}>{text}</dd>])}
      </dl>
      {traceback.length > 0 && <pre>{traceback.join("\n")}</pre>}
    </div>
  );
}

/** A modal dialog, open for as long as it is mounted. */
export function Dialog(props: { title: string; onClose(): void; children: ComponentChildren }): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);
  return (
    <dialog ref={dialog} aria-label={props.title} onClose={props.onClose}>
      <h2>{props.title}</h2>
      {props.children}
      <IconButton icon="close" label="Close" onClick={props.onClose} />
    </dialog>
  );
}

/** A typewriter's paper, which stays scrolled to its end. */
export function Paper({ children }: { children: ComponentChildren }): JSX.Element {
  const paper = useRef<HTMLPreElement>(null);
  const shown = useRef("");
  useLayoutEffect(() => {
    const element = paper.current as HTMLPreElement;
    if (shown.current !== element.textContent) element.scrollTop = element.scrollHeight;
    shown.current = element.textContent;
  });
  return (
    <pre ref={paper} class="paper" role="log" aria-label="Typewriter">
      {children}
    </pre>
  );
}

/** Handles a form's submission, with its fields' values by name. */
export function submitting(handle: (values: Record<string, string>, form: HTMLFormElement) => void) {
  return (event: Event): void => {
    event.preventDefault();
    const form = event.currentTarget as HTMLFormElement;
    handle(Object.fromEntries(new FormData(form)) as Record<string, string>, form);
  };
}

/** A scrolling box that brings the first row that matches into view, whenever that is another row. */
export function Revealing(props: { selector: string; class?: string; children: ComponentChildren }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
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
    <div ref={box} class={classes("scroll", props.class)}>
      {props.children}
    </div>
  );
}

/** Moves through a list a page at a time. A list that fits one page gets no controls. */
export function Pager(props: { from: number; rows: number; total: number; onChange(from: number): void }) {
  const { from, rows, total, onChange } = props;
  if (from === 0 && total <= rows) return null;
  return (
    <div class="row soft">
      <IconButton icon="back" label="Previous page" onClick={() => onChange(Math.max(0, from - rows))} />
      {grouped(Math.min(from + 1, total))}–{grouped(Math.min(from + rows, total))} of {grouped(total)}
      <IconButton icon="forward" label="Next page" onClick={() => from + rows < total && onChange(from + rows)} />
    </div>
  );
}
