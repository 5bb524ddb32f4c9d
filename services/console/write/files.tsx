// A program's files: a tab for each, the editor, and what the assembler says.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { counted } from "../../../libs/util/text.js";
import type { Diagnostic, SourceFile, Started } from "../../gateway/schemas/programs.js";
import { post, useAction } from "../api.js";
import { Icon, IconButton } from "../components/icons.js";
import { ErrorMessage } from "../components/status.js";
import { navigate } from "../route.js";
import { Confirm, Install, NewFile } from "./dialogs.js";
import { Editor } from "./editor.js";
import { type Program, useDiagnostics } from "./program.js";

export function Files({ program, files, process }: { program: Program; files: SourceFile[]; process?: number }) {
  const [shownName, show] = useState("");
  const [cursorTarget, setCursorTarget] = useState<Diagnostic>();
  const [dialog, open] = useState<"new" | "install" | "remove" | "reset">();
  const [status, setStatus] = useState("");
  const { diagnostics, fresh, error } = useDiagnostics(files);
  const running = useAction();
  const file = files.find(({ name }) => name === shownName) ?? files[0];
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  const close = (): void => open(undefined);
  const goTo = (diagnostic: Diagnostic): void => {
    show(diagnostic.file);
    setCursorTarget({ ...diagnostic });
  };
  const edit = (text: string): void => {
    program.change(files.map((each) => (each === file ? { name: file.name, text } : each)));
    setStatus("");
    setCursorTarget(undefined);
  };
  const run = () => running.run(() => start(files, goTo));
  const verdict = errors.length > 0 ? counted(errors.length, "error") : fresh && !error ? "No errors" : "";

  return (
    <>
      <header class="tabs">
        <Tabs files={files} shown={file} errors={errors} show={show} />
        <IconButton icon="plus" label="New file" onClick={() => open("new")} />
        <button type="button" class="primary push" title="Run (Ctrl+Enter)" disabled={running.busy} onClick={run}>
          <Icon name="play" /> Run
        </button>
      </header>
      <Editor
        key={file.name}
        text={file.text}
        diagnostics={fresh ? diagnostics.filter((each) => each.file === file.name) : undefined}
        cursorTarget={cursorTarget?.file === file.name ? cursorTarget : undefined}
        onChange={edit}
        onRun={run}
      />
      <Diagnostics diagnostics={diagnostics} goTo={goTo} />
      <ErrorMessage error={running.error || error || (program.saved ? "" : "the browser will not store these edits")} />
      <footer class="row">
        <span class="grow clip soft" role="status">
          {status || verdict}
        </span>
        {program.edited.includes(program.name) && <Action name="Reset…" onClick={() => open("reset")} />}
        {files.length > 1 && <Action name="Remove…" onClick={() => open("remove")} />}
        {/\.asm$/i.test(file.name) && <Action name="Install…" onClick={() => open("install")} />}
      </footer>
      {dialog === "new" && <NewFile program={program} files={files} onAdded={show} onClose={close} />}
      {dialog === "install" && (
        <Install files={files} file={file} process={process} onDone={setStatus} onClose={close} />
      )}
      {dialog === "reset" && (
        <Confirm action="Drop every edit to this program" onConfirm={() => program.change()} onClose={close} />
      )}
      {dialog === "remove" && (
        <Confirm
          action={`Remove ${file.name}`}
          onConfirm={() => program.change(files.filter((each) => each !== file))}
          onClose={close}
        />
      )}
    </>
  );
}

/** Assembles first, so that an error is shown at its line, which a refused run could not do. */
async function start(files: SourceFile[], showError: (error: Diagnostic) => void): Promise<void> {
  const { diagnostics } = await post<{ diagnostics: Diagnostic[] }>("assemble", { files });
  const first = diagnostics.find(({ severity }) => severity === "error");
  if (first) showError(first);
  else navigate({ process: `${(await post<Started>("run", { files })).process}` });
}

function Action({ name, onClick }: { name: string; onClick(): void }): JSX.Element {
  return (
    <button type="button" class="small" onClick={onClick}>
      {name}
    </button>
  );
}

function Tabs(props: { files: SourceFile[]; shown: SourceFile; errors: Diagnostic[]; show(name: string): void }) {
  const { files, shown, errors, show } = props;
  return (
    <fieldset aria-label="Files">
      {files.map(({ name }) => (
        <button
          key={name}
          type="button"
          class="bare mono"
          aria-pressed={name === shown.name}
          onClick={() => show(name)}
        >
          {name}
          {errors.some(({ file }) => file === name) && <i title="It has errors" />}
        </button>
      ))}
    </fieldset>
  );
}

function Diagnostics({ diagnostics, goTo }: { diagnostics: Diagnostic[]; goTo(diagnostic: Diagnostic): void }) {
  if (diagnostics.length === 0) return null;
  return (
    <ul class="diagnostics" aria-label="Diagnostics">
      {diagnostics.map((each, at) => (
        <li key={at}>
          <button type="button" class={`bare ${each.severity}`} onClick={() => goTo(each)}>
            <code>
              {each.file}:{each.line}
            </code>
            <span>
              {each.message}
              {each.hint && <span class="soft">; {each.hint}</span>}
            </span>
          </button>
        </li>
      ))}
    </ul>
  );
}
