// CodeMirror, with this language's colours, help and completion, and the assembler's own errors.
import "./editor.css";
import { acceptCompletion, autocompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyField, historyKeymap } from "@codemirror/commands";
import { type Diagnostic as Lint, lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension, RangeSetBuilder, type Text } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  drawSelection,
  EditorView,
  highlightActiveLine,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Diagnostic, SourceFile } from "../../gateway/schemas/programs.js";
import { tokenize } from "../components/highlight.js";
import { WithCode } from "../manual/term.js";
import { hrefOf } from "../route.js";
import { completionsAt } from "./completion.js";
import { type Help, helpAt } from "./help.js";

const TAB_COLUMNS = 8;

/** Each file's cursor and undo history, by its id. They outlast the editor. */
const leftStates = new Map<string, unknown>();
const KEPT_FIELDS = { history: historyField };

interface Props {
  /** Names the file among those of every program. */
  id: string;
  /** The program's, whose names are offered. */
  files: SourceFile[];
  text: string;
  /** Undefined while they are for an older text. The marks then move with the edits. */
  diagnostics: Diagnostic[] | undefined;
  /** Where to put the cursor, whenever this is another object. */
  cursorTarget: Diagnostic | undefined;
  onChange(text: string): void;
  onRun(): void;
}

export function Editor(props: Props): JSX.Element {
  const { id, text, diagnostics, cursorTarget } = props;
  const [help, setHelp] = useState<Help>();
  const parent = useRef<HTMLDivElement>(null);
  const latest = useRef(props);
  latest.current = props;
  const editor = useRef<EditorView>(undefined);
  // What was typed comes back as `text` a moment later, by when more may have been typed.
  const typed = useRef(new Set<string>()).current;

  useLayoutEffect(() => {
    const onEdit = EditorView.updateListener.of(({ docChanged, selectionSet, state }) => {
      if (docChanged || selectionSet) setHelp(helpAtCursor(state));
      if (!docChanged || state.doc.toString() === latest.current.text) return;
      typed.add(state.doc.toString());
      latest.current.onChange(state.doc.toString());
    });
    const extensions = [extensionsFor(latest), onEdit];
    const left = leftStates.get(id);
    const state = left
      ? EditorState.fromJSON(left, { extensions }, KEPT_FIELDS)
      : EditorState.create({ doc: text, extensions });
    const view = new EditorView({
      state,
      parent: parent.current as HTMLElement,
      scrollTo: EditorView.scrollIntoView(state.selection.main.head, { y: "nearest" }),
    });
    editor.current = view;
    return () => {
      leftStates.set(id, view.state.toJSON(KEPT_FIELDS));
      view.destroy();
    };
  }, []);

  useLayoutEffect(() => {
    const view = editor.current as EditorView;
    if (text === view.state.doc.toString()) typed.clear();
    else if (!typed.has(text)) view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text } });
  }, [text]);

  useLayoutEffect(() => {
    const view = editor.current as EditorView;
    if (diagnostics)
      view.dispatch(
        setDiagnostics(
          view.state,
          diagnostics.map((each) => lintOf(each, view.state.doc)),
        ),
      );
  }, [JSON.stringify(diagnostics)]);

  useLayoutEffect(() => {
    const view = editor.current as EditorView;
    if (!cursorTarget) return;
    view.dispatch({ selection: { anchor: lintOf(cursorTarget, view.state.doc).from }, scrollIntoView: true });
    view.focus();
  }, [cursorTarget]);

  return (
    <>
      <div ref={parent} class="editor" />
      <HelpLine help={help} />
    </>
  );
}

function helpAtCursor({ doc, selection }: EditorState): Help | undefined {
  const { text, from } = doc.lineAt(selection.main.head);
  return helpAt(text, selection.main.head - from);
}

function HelpLine({ help }: { help: Help | undefined }): JSX.Element {
  return (
    <p class="help" role="note" aria-label="Help">
      {help ? (
        <>
          <a class="mono" href={hrefOf({ view: "manual", page: help.page })} title="In the manual">
            {help.form}
          </a>{" "}
          <WithCode text={help.meaning} />.
        </>
      ) : (
        <span class="soft">Put the cursor on a line to read what it does. Ctrl+Space offers names.</span>
      )}
    </p>
  );
}

function extensionsFor(props: { current: Props }): Extension {
  const onRun = (): boolean => {
    props.current.onRun();
    return true;
  };
  return [
    lintGutter(),
    lineNumbers(),
    history(),
    autocompletion({ icons: false, override: [(context) => completionsAt(context, props.current.files)] }),
    drawSelection(),
    highlightActiveLine(),
    EditorView.lineWrapping,
    EditorState.tabSize.of(TAB_COLUMNS),
    EditorView.decorations.of(colours),
    EditorView.contentAttributes.of({ "aria-label": "Source", tabindex: "0" }),
    keymap.of([
      { key: "Mod-Enter", run: onRun },
      { key: "Tab", run: acceptCompletion },
      { key: "Tab", run: toNextColumn },
      ...defaultKeymap,
      ...historyKeymap,
    ]),
  ];
}

function toNextColumn(view: EditorView): boolean {
  const { from } = view.state.selection.main;
  const column = from - view.state.doc.lineAt(from).from;
  view.dispatch(view.state.replaceSelection(" ".repeat(TAB_COLUMNS - (column % TAB_COLUMNS))));
  return true;
}

function colours({ state: { doc }, viewport }: EditorView): DecorationSet {
  const marks = new RangeSetBuilder<Decoration>();
  for (let number = doc.lineAt(viewport.from).number; number <= doc.lineAt(viewport.to).number; number++) {
    const line = doc.line(number);
    for (const { from, to, style } of tokenize(line.text)) {
      marks.add(line.from + from, line.from + to, Decoration.mark({ class: style }));
    }
  }
  return marks.finish();
}

/** Underlines the word that the assembler points at. Its columns count characters, and the editor's count UTF-16. */
function lintOf({ severity, line, column, message, hint }: Diagnostic, doc: Text): Lint {
  const { from, text } = doc.line(Math.max(1, Math.min(line, doc.lines)));
  const start = [...text].slice(0, Math.max(0, column - 1)).join("").length;
  const length = /^(\w+|\S*)/.exec(text.slice(start))?.[0].length ?? 0;
  return { from: from + start, to: from + start + length, severity, message: hint ? `${message}; ${hint}` : message };
}
