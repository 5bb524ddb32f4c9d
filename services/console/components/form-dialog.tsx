import type { ComponentChildren, JSX } from "preact";
import { useAction } from "../api.js";
import { Dialog, submitHandler } from "./controls.js";
import { ErrorMessage } from "./status.js";

interface Props {
  title: string;
  /** What its button says. */
  action: string;
  onSubmit(values: Record<string, string>): unknown;
  onClose(): void;
  children?: ComponentChildren;
}

/** Closes once its work is done, and stays to say why if that fails. */
export function FormDialog({ title, action, onSubmit, onClose, children }: Props): JSX.Element {
  const { busy, error, run } = useAction();
  const submit = (values: Record<string, string>) =>
    busy ||
    run(async () => {
      await onSubmit(values);
      onClose();
    });
  return (
    <Dialog title={title} onClose={onClose}>
      <form class="stack" onSubmit={submitHandler(submit)}>
        {children}
        <ErrorMessage error={error} />
        <button type="submit" class="primary push" aria-disabled={busy}>
          {action}
        </button>
      </form>
    </Dialog>
  );
}
