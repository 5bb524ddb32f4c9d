import type { JSX } from "preact";
import type { SourceFile } from "../../gateway/schemas/programs.js";
import { FormDialog } from "../components/form-dialog.js";
import { Term } from "../manual/term.js";

export function NewFile(props: { files: SourceFile[]; onAdd(file: SourceFile): void; onClose(): void }): JSX.Element {
  const { files, onAdd, onClose } = props;
  const add = (values: Record<string, string>): void => {
    const name = values.name.trim().replace(/^[^.]*$/, "$&.asm");
    if (files.some((file) => file.name === name)) throw new Error(`there is a file named ${name} already`);
    onAdd({ name, text: "" });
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
        Each <code>.asm</code> file is a <Term of="segment" />. One named like <code>/lib/sine.asm</code> is installed
        there by each run.
      </p>
    </FormDialog>
  );
}
