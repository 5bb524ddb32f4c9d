// Why a process is suspended, and the ways to repair and resume it.
import type { JSX } from "preact";
import { CONSOLE_INSTRUCTIONS } from "../../../libs/limits.js";
import type { ProcessSummary, ResumeRequest } from "../../gateway/schemas/programs.js";
import { submitHandler } from "../components/controls.js";
import { ProblemReport } from "../components/status.js";

const LINKAGE_ERRORS = ["segment-not-found", "symbol-not-found", "ambiguous-name"];

interface Props {
  process: ProcessSummary;
  /** It is the one that is shown, and not another of its family. */
  isOwn: boolean;
  onResume(request: ResumeRequest): void;
}

export function ResumeForm({ process, isOwn, onResume }: Props): JSX.Element {
  const { id, problem, suspendedFor, counts } = process;
  const resume = ({ unsnap, segment, symbol }: Record<string, string>): void =>
    onResume({
      unsnap: Boolean(unsnap),
      pointSegment: segment?.trim(),
      pointSymbol: symbol?.trim(),
      maxInstructions: counts.instructions + CONSOLE_INSTRUCTIONS,
    });
  return (
    <form key={problem?.message} class="stack padded repair" onSubmit={submitHandler(resume)}>
      {!isOwn && <h3>Process {id}, of its family, is suspended</h3>}
      <ProblemReport process={process} />
      {!problem && (
        <p>
          {suspendedFor === "pause" ? "It has paused itself." : "It is suspended."} Install a new library now, if you
          like.
        </p>
      )}
      {LINKAGE_ERRORS.includes(problem?.kind ?? "") && (
        <fieldset class="row">
          <legend class="soft">
            Open what is missing in the editor, press Install…, and resume. Or point the link elsewhere:
          </legend>
          <input name="segment" class="grow mono" aria-label="Other segment" placeholder="segment" autocomplete="off" />
          ↑
          <input name="symbol" class="grow mono" aria-label="Other symbol" placeholder="symbol" autocomplete="off" />
        </fieldset>
      )}
      <div class="row">
        <label>
          {/* The segment that lacks the symbol is known, and a new version of it is sought only after this. */}
          <input type="checkbox" name="unsnap" defaultChecked={problem?.kind === "symbol-not-found"} /> Unsnap its links
          first
        </label>
        <button type="submit" class="primary push">
          Resume
        </button>
      </div>
    </form>
  );
}
