import type { ComponentChildren, JSX } from "preact";
import type { Installed, ProcessList, SourceFile } from "../../gateway/schemas/programs.js";
import { post, url, useAction, useResource } from "../api.js";
import { Dialog, submitHandler } from "../components/controls.js";
import { ErrorMessage } from "../components/status.js";
import type { Program } from "./program.js";

interface FormProps {
  title: string;
  action: string;
  onSubmit(values: Record<string, string>): unknown;
  onClose(): void;
  children?: ComponentChildren;
}

/** Closes once its work is done, and stays to say why if that fails. */
function FormDialog({ title, action, onSubmit, onClose, children }: FormProps): JSX.Element {
  const { busy, error, run } = useAction();
  const submit = (values: Record<string, string>) =>
    run(async () => {
      await onSubmit(values);
      onClose();
    });
  return (
    <Dialog title={title} onClose={onClose}>
      <form class="stack" onSubmit={submitHandler(submit)}>
        {children}
        <ErrorMessage error={error} />
        <button type="submit" class="primary push" disabled={busy}>
          {action}
        </button>
      </form>
    </Dialog>
  );
}

export function Confirm({
  action,
  onConfirm,
  onClose,
}: {
  action: string;
  onConfirm(): void;
  onClose(): void;
}): JSX.Element {
  return <FormDialog title={`${action}?`} action="Yes" onSubmit={onConfirm} onClose={onClose} />;
}

export function NewFile(props: {
  program: Program;
  files: SourceFile[];
  onAdded(name: string): void;
  onClose(): void;
}) {
  const { program, files, onAdded, onClose } = props;
  const add = (values: Record<string, string>): void => {
    const name = values.name.trim().replace(/^[^.]*$/, "$&.asm");
    if (files.some((file) => file.name === name)) throw new Error(`there is a file named ${name} already`);
    program.change([...files, { name, text: "" }]);
    onAdded(name);
  };
  return (
    <FormDialog title="New file" action="Add" onSubmit={add} onClose={onClose}>
      <input
        name="name"
        aria-label="Name"
        class="mono"
        placeholder="sine.asm"
        required
        pattern=".*\S.*"
        autocomplete="off"
      />
      <p class="soft">
        Each <code>.asm</code> file is a segment. One named like <code>/lib/sine.asm</code> is installed there by each
        run.
      </p>
    </FormDialog>
  );
}

interface InstallProps {
  files: SourceFile[];
  file: SourceFile;
  process: number | undefined;
  onDone(status: string): void;
  onClose(): void;
}

export function Install({ files, file, process, onDone, onClose }: InstallProps): JSX.Element {
  const family = useResource<ProcessList>(process ? url("processes", { family: process }) : undefined).value;
  const home = family?.processes[0]?.workingDirectory;
  const install = async ({ directory }: Record<string, string>): Promise<void> => {
    const { versions } = await post<Installed>("install", { files, only: [file.name], directory });
    onDone(`Installed ${versions[0].name} in ${versions[0].directory}, as version ${versions[0].version}`);
  };
  return (
    <FormDialog title={`Install ${file.name}`} action="Install" onSubmit={install} onClose={onClose}>
      <label>
        Directory
        <input
          name="directory"
          class="grow mono"
          defaultValue="/lib"
          required
          pattern="/.*"
          title="A path from /"
          autocomplete="off"
        />
      </label>
      <p class="soft">
        Every process searches <code>/lib</code>
        {home && (
          <>
            ; process {process} looks in <code>{home}</code> first
          </>
        )}
        . One that has linked to an older version keeps it until it unsnaps.
      </p>
    </FormDialog>
  );
}
