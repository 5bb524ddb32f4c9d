// The program in the editor. Each example keeps its own edits, so that picking another loses nothing.
import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../../../libs/util/errors.js";
import type { Diagnostic, SourceFile } from "../../gateway/schemas/programs.js";
import { isTransient, post, recovery, url, useResource } from "../api.js";
import { useLocalStorage, useTabStorage } from "../hooks/local-storage.js";
import type { Shared } from "../worker/share-routes.js";
import { isShared, useSharedPrograms } from "./shared-programs.js";

/** The name of the user's own program, which no example can have. */
export const USER_PROGRAM = "(own)";
const FIRST_EXAMPLE = "tour";
const CHECK_MS = 300;

const STARTER_SOURCE = `; Your own program. It starts at the first entry of main.asm.
        entry   main
main:   save
        call    <sup>↑[print](="Hello\\n")       ; ↑ may be typed | or ^
        return
`;

/** What a program and its runs are called. */
export function titleOf(name: string): string {
  return name === USER_PROGRAM ? "Your program" : name.slice(name.lastIndexOf("/") + 1);
}

export interface Program {
  name: string;
  /** Undefined until the example has been fetched. */
  files: SourceFile[] | undefined;
  /** The programs that have edits. */
  edited: string[];
  /** The names of those that came in shared addresses, and what this one came with if it did. */
  allShared: string[];
  shared: Shared | undefined;
  /** False if the browser would not store the last edit. */
  saved: boolean;
  error: string | undefined;
  choose(name: string): void;
  /** With nothing, back to the original. */
  change(files?: SourceFile[]): void;
}

export function useProgram(): Program {
  const [chosen, choose] = useTabStorage("program", FIRST_EXAMPLE);
  const [edits, setEdits, saved] = useLocalStorage<Record<string, SourceFile[] | undefined>>("edits", {});
  const edited = Object.keys(edits).filter((each) => edits[each]);
  const shared = useSharedPrograms();
  const allShared = [...new Set([...Object.keys(shared), ...edited.filter(isShared)])];
  const name = isShared(chosen) && !allShared.includes(chosen) ? FIRST_EXAMPLE : chosen;
  const href = name === USER_PROGRAM || isShared(name) ? undefined : url(`examples/${encodeURIComponent(name)}`);
  const example = useResource<{ files: SourceFile[] }>(href);
  const fetched = example.fresh && !example.error ? example.value?.files : shared[name]?.program.files;
  return {
    name,
    files: edits[name] ?? (name === USER_PROGRAM ? [{ name: "main.asm", text: STARTER_SOURCE }] : fetched),
    edited,
    allShared,
    shared: shared[name],
    saved,
    error: edits[name] ? undefined : example.error,
    choose,
    change: (files) => setEdits({ ...edits, [name]: files }),
  };
}

/** What the assembler says of the files, once typing has paused. */
export function useDiagnostics(files: SourceFile[]): { diagnostics: Diagnostic[]; fresh: boolean; error?: string } {
  const [checked, setChecked] = useState<{ checkedText: string; diagnostics: Diagnostic[]; error?: string }>();
  const checkedText = JSON.stringify(files);
  useEffect(() => {
    const stale = new AbortController();
    const check = (): Promise<void> =>
      post<{ diagnostics: Diagnostic[] }>("assemble", { files }, stale.signal).then(
        ({ diagnostics }) => setChecked({ checkedText, diagnostics }),
        async (error) => {
          if (stale.signal.aborted) return;
          setChecked({ checkedText, diagnostics: [], error: messageOf(error) });
          if (isTransient(error)) await recovery().then(check);
        },
      );
    const timer = setTimeout(check, checked ? CHECK_MS : 0);
    return () => {
      clearTimeout(timer);
      stale.abort();
    };
  }, [checkedText]);
  return {
    diagnostics: checked?.diagnostics ?? [],
    fresh: checked?.checkedText === checkedText,
    error: checked?.error,
  };
}
