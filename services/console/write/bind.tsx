// The binder's map for a declaration file, and a run of the program as it is bound.
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Bound, SourceFile } from "../../gateway/schemas/programs.js";
import { post, useAction } from "../api.js";
import { Dialog } from "../components/controls.js";
import { FormDialog } from "../components/form-dialog.js";
import { ErrorMessage } from "../components/status.js";

interface Props {
  files: SourceFile[];
  /** The declaration file's name. */
  bind: string;
  onRun(): Promise<void>;
}

export function BindButton(props: Props): JSX.Element {
  const [open, setOpen] = useState(false);
  return (
    <>
      <button type="button" class="small" onClick={() => setOpen(true)}>
        Bind…
      </button>
      {open && <BindDialog {...props} onClose={() => setOpen(false)} />}
    </>
  );
}

function BindDialog({ files, bind, onRun, onClose }: Props & { onClose(): void }): JSX.Element | null {
  const [bound, setBound] = useState<Bound>();
  const { error, run } = useAction();
  useEffect(() => void run(async () => setBound(await post<Bound>("bind", { files, bind }))), []);
  if (error) {
    return (
      <Dialog title={`${bind} cannot be bound`} onClose={onClose}>
        <ErrorMessage error={error} />
      </Dialog>
    );
  }
  if (!bound) return null;
  return (
    <FormDialog title={`Bound by ${bind}`} action="Run it bound" onSubmit={onRun} onClose={onClose}>
      <pre class="bind-map mono">{[...bound.warnings.map((each) => `warning: ${each}`), bound.map].join("\n")}</pre>
    </FormDialog>
  );
}
