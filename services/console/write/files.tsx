// A program's files: a tab for each, the editor, and what the assembler says.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { counted } from "../../../libs/util/text.js";
import type { Diagnostic, SourceFile } from "../../gateway/schemas/programs.js";
import { post, useAction } from "../api.js";
import { Icon } from "../components/icons.js";
import { ErrorMessage } from "../components/status.js";
import { Editor } from "../editor/editor.js";
import { navigate } from "../route.js";
import { SetUpButton } from "../system/set-up-dialog.js";
import { BindButton } from "./bind.js";
import { FileCommands } from "./file-commands.js";
import { Install } from "./install.js";
import { type Program, titleOf, useDiagnostics } from "./program.js";
import { runProgram } from "./run-program.js";
import { takeUpSetUp } from "./shared-programs.js";

/** The file that each program was left at. */
const lastShown = new Map<string, string>();

export function Files({
  program,
  files,
  process,
}: {
  program: Program;
  files: SourceFile[];
  process?: number;
}): JSX.Element {
  const [shownName, show] = useState(lastShown.get(program.name));
  const [cursorTarget, setCursorTarget] = useState<Diagnostic>();
  const [installing, setInstalling] = useState(false);
  const [status, setStatus] = useState("");
  const { diagnostics, fresh, error } = useDiagnostics(files);
  const running = useAction();
  const file = files.find(({ name }) => name === shownName) ?? files[0];
  lastShown.set(program.name, file.name);
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  const goTo = (diagnostic: Diagnostic): void => {
    show(diagnostic.file);
    setCursorTarget({ ...diagnostic });
  };
  const edit = (text: string): void => {
    program.change(files.map((each) => (each === file ? { name: file.name, text } : each)));
    setStatus("");
    setCursorTarget(undefined);
  };
  const run = (): void => {
    setStatus("");
    if (!running.busy) running.run(() => start(program, files, goTo));
  };
  const verdict = errors.length > 0 ? counted(errors.length, "error") : fresh && !error ? "No errors" : "";

  return (
    <>
      <header class="tabs">
        <Tabs files={files} shown={file} errors={errors} show={show} />
        <FileCommands program={program} files={files} file={file} show={show} onStatus={setStatus} />
        <button type="button" class="primary push" title="Run (Ctrl+Enter)" aria-disabled={running.busy} onClick={run}>
          <Icon name="play" /> Run
        </button>
      </header>
      <Editor
        key={file.name}
        id={`${program.name}\n${file.name}`}
        files={files}
        text={file.text}
        diagnostics={fresh ? diagnostics.filter((each) => each.file === file.name) : undefined}
        cursorTarget={cursorTarget?.file === file.name ? cursorTarget : undefined}
        onChange={edit}
        onRun={run}
      />
      <Diagnostics diagnostics={diagnostics} goTo={goTo} />
      <ErrorMessage error={running.error || error || (program.saved ? "" : "the browser will not store these edits")} />
      <footer class="row">
        <span class="grow soft" role="status">
          {status || verdict}
        </span>
        <SetUpButton version={process} />
        {/\.bind$/i.test(file.name) && (
          <BindButton files={files} bind={file.name} onRun={() => start(program, files, goTo, file.name)} />
        )}
        {/\.asm$/i.test(file.name) && (
          <button type="button" class="small" onClick={() => setInstalling(true)}>
            Install…
          </button>
        )}
      </footer>
      {installing && (
        <Install files={files} file={file} process={process} onDone={setStatus} onClose={() => setInstalling(false)} />
      )}
    </>
  );
}

/** Assembles first, so that an error is shown at its line, which a refused run could not do. */
async function start(
  { name, shared }: Program,
  files: SourceFile[],
  showError: (error: Diagnostic) => void,
  bind?: string,
): Promise<void> {
  const { diagnostics } = await post<{ diagnostics: Diagnostic[] }>("assemble", { files });
  const first = diagnostics.find(({ severity }) => severity === "error");
  if (first) return showError(first);
  if (shared) await takeUpSetUp(name, shared);
  // Binding gives the segments other names, so the shared start would not be among them.
  const settings = bind ? { bind } : shared?.program;
  navigate({ process: `${await runProgram(titleOf(name), files, undefined, settings)}` });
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
