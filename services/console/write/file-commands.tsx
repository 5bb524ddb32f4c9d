// What can be done with a program's files, besides editing and running them.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { counted } from "../../../libs/util/text.js";
import type { SourceFile } from "../../gateway/schemas/programs.js";
import { useAction } from "../api.js";
import { Dialog } from "../components/controls.js";
import { pickFiles } from "../components/files.js";
import { FormDialog } from "../components/form-dialog.js";
import { Menu, MenuItem } from "../components/popover.js";
import { ErrorMessage } from "../components/status.js";
import { NewFile } from "./new-file.js";
import { type Program, titleOf } from "./program.js";
import { downloadFile, downloadProgram, merged, readSources } from "./transfer.js";

interface Props {
  program: Program;
  files: SourceFile[];
  /** The one that is shown. */
  file: SourceFile;
  show(name: string): void;
  onStatus(status: string): void;
}

export function FileCommands({ program, files, file, show, onStatus }: Props): JSX.Element {
  const [dialog, open] = useState<"new" | "upload" | "remove" | "reset">();
  const uploading = useAction();
  const close = (): void => open(undefined);
  const add = (added: SourceFile[]): void => {
    program.change(merged(files, added));
    show(added[0].name);
  };
  const upload = (): Promise<void> =>
    uploading.run(async () => {
      open("upload");
      const added = await readSources(await pickFiles({ multiple: true }));
      if (added.length === 0) return;
      add(added);
      const replaced = files.filter(({ name }) => added.some((each) => each.name === name)).map(({ name }) => name);
      onStatus(
        `Uploaded ${counted(added.length, "file")}${replaced.length > 0 ? `, in place of ${replaced.join(", ")}` : ""}`,
      );
    });
  return (
    <>
      <Menu label="Files menu">
        <MenuItem onClick={() => open("new")}>New file…</MenuItem>
        <MenuItem onClick={upload}>Upload files…</MenuItem>
        <MenuItem onClick={() => downloadFile(file)}>Download this file</MenuItem>
        <MenuItem onClick={() => downloadProgram(titleOf(program.name), files)}>Download all, zipped</MenuItem>
        {files.length > 1 && <MenuItem onClick={() => open("remove")}>Remove this file…</MenuItem>}
        {program.edited.includes(program.name) && <MenuItem onClick={() => open("reset")}>Drop my edits…</MenuItem>}
      </Menu>
      {dialog === "new" && <NewFile files={files} onAdd={(added) => add([added])} onClose={close} />}
      {dialog === "upload" && uploading.error && (
        <Dialog title="Nothing was uploaded" onClose={close}>
          <ErrorMessage error={uploading.error} />
        </Dialog>
      )}
      {dialog === "reset" && (
        <FormDialog
          title="Drop every edit to this program?"
          action="Drop them"
          onSubmit={() => program.change()}
          onClose={close}
        />
      )}
      {dialog === "remove" && (
        <FormDialog
          title={`Remove ${file.name}?`}
          action="Remove"
          onSubmit={() => program.change(files.filter((each) => each !== file))}
          onClose={close}
        />
      )}
    </>
  );
}
