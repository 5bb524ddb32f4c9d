// Controls that several views use.
import type { ComponentChildren, JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { formatInteger } from "../format.js";
import { IconButton } from "./icons.js";

/** One choice among a few. */
export function ToggleGroup<Key extends string>(props: {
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

/** Handles a form's submission, with its fields' values by name. */
export function submitHandler(handle: (values: Record<string, string>, form: HTMLFormElement) => void) {
  return (event: Event): void => {
    event.preventDefault();
    const form = event.currentTarget as HTMLFormElement;
    handle(Object.fromEntries(new FormData(form)) as Record<string, string>, form);
  };
}

/** Moves through a list a page at a time. A list that fits one page gets no controls. */
export function Pager(props: { from: number; rows: number; total: number; onChange(from: number): void }) {
  const { from, rows, total, onChange } = props;
  if (from === 0 && total <= rows) return null;
  return (
    <div class="row soft">
      <IconButton icon="back" label="Previous page" onClick={() => onChange(Math.max(0, from - rows))} />
      {formatInteger(Math.min(from + 1, total))}–{formatInteger(Math.min(from + rows, total))} of {formatInteger(total)}
      <IconButton icon="forward" label="Next page" onClick={() => from + rows < total && onChange(from + rows)} />
    </div>
  );
}
