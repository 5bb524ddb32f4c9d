// The program in the editor. Each example keeps its own edits, so that picking another loses nothing.
import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../../../libs/util/errors.js";
import type { Diagnostic, SourceFile } from "../../gateway/schemas/programs.js";
import { post, url, useResource } from "../api.js";
import { useStored } from "../stored.js";

/** The name of the user's own program, which no example can have. */
export const OWN = "(own)";
const FIRST_EXAMPLE = "tour";
const CHECK_MS = 300;

const FRESH_TEXT = `; Your own program. It starts at the first entry of main.asm.
        entry   main
main:   save
        call    <sup>↑[print](="Hello\\n")       ; ↑ may be typed | or ^
        return
`;

export interface Program {
  name: string;
  /** Undefined until the example has been fetched. */
  files: SourceFile[] | undefined;
  /** The programs that have edits. */
  edited: string[];
  /** False if the browser would not store the last edit. */
  saved: boolean;
  error: string | undefined;
  choose(name: string): void;
  /** With nothing, back to the original. */
  change(files?: SourceFile[]): void;
}

export function useProgram(): Program {
  const [name, choose] = useStored("program", FIRST_EXAMPLE);
  const [edits, setEdits, saved] = useStored<Record<string, SourceFile[] | undefined>>("edits", {});
  const address = name === OWN ? undefined : url(`examples/${encodeURIComponent(name)}`);
  const example = useResource<{ files: SourceFile[] }>(address);
  const fetched = example.fresh && !example.error ? example.value?.files : undefined;
  return {
    name,
    files: edits[name] ?? (name === OWN ? [{ name: "main.asm", text: FRESH_TEXT }] : fetched),
    edited: Object.keys(edits).filter((each) => edits[each]),
    saved,
    error: edits[name] ? undefined : example.error,
    choose,
    change: (files) => setEdits({ ...edits, [name]: files }),
  };
}

/** What the assembler says of the files, once typing has paused. */
export function useDiagnostics(files: SourceFile[]): { diagnostics: Diagnostic[]; fresh: boolean; error?: string } {
  const [checked, setChecked] = useState<{ asked: string; diagnostics: Diagnostic[]; error?: string }>();
  const asked = JSON.stringify(files);
  useEffect(() => {
    const stale = new AbortController();
    const check = (): Promise<void> =>
      post<{ diagnostics: Diagnostic[] }>("assemble", { files }, stale.signal).then(
        ({ diagnostics }) => setChecked({ asked, diagnostics }),
        (error) => void (stale.signal.aborted || setChecked({ asked, diagnostics: [], error: messageOf(error) })),
      );
    const timer = setTimeout(check, checked ? CHECK_MS : 0);
    return () => {
      clearTimeout(timer);
      stale.abort();
    };
  }, [asked]);
  return { diagnostics: checked?.diagnostics ?? [], fresh: checked?.asked === asked, error: checked?.error };
}
