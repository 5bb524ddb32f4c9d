// The process beside the editor: its typewriter, and the ways to stop, repair and resume it.
import type { JSX } from "preact";
import { CONSOLE_INSTRUCTIONS } from "../../../libs/limits.js";
import { counted } from "../../../libs/util/text.js";
import type { ProcessList, ProcessSummary, ResumeRequest, Transcript } from "../../gateway/schemas/programs.js";
import { post, url, useAction, useResource } from "../api.js";
import { submitHandler } from "../components/controls.js";
import { EmptyState, ErrorMessage, ProblemReport, StateBadge } from "../components/status.js";
import { Typewriter } from "../components/typewriter.js";
import { useChangeCount } from "../hooks/refresh.js";
import { hrefOf } from "../route.js";

type Command = (process: number, name: string, body?: object) => Promise<void>;

const isLive = ({ state }: ProcessSummary): boolean => state !== "finished" && state !== "killed";

export function RunCard({ process }: { process: number | undefined }): JSX.Element {
  // Any process's events, since a daughter may type, and which processes those are is not known in advance.
  const changes = useChangeCount(process ? {} : undefined);
  const family = useResource<ProcessList>(process ? url("processes", { family: process }) : undefined, changes);
  const members = family.value?.processes ?? [];
  const own = members.find(({ id }) => id === process);
  const transcript = useResource<Transcript>(own && url(`processes/${own.id}/typewriter`), changes).value;
  const { error, run } = useAction();
  const command: Command = (id, name, body) => run(() => post(`processes/${id}/${name}`, body));
  if (!own) {
    return (
      <section class="card" aria-label="Run">
        <ErrorMessage error={family.error} />
        {(!process || family.value) && (
          <EmptyState title="No process yet">Press Run, and its typewriter will be here.</EmptyState>
        )}
      </section>
    );
  }
  const suspended = [own, ...members].find(({ state }) => state === "suspended");
  const { instructions, linkageFaults } = own.counts;
  return (
    <section class="card" aria-label="Run">
      <header>
        <h2>Process {own.id}</h2>
        <StateBadge state={own.state} exitCode={own.exitCode} />
        <span class="push" />
        {isLive(own) && own.state !== "suspended" && (
          <button type="button" class="small" onClick={() => command(own.id, "stop")}>
            Suspend
          </button>
        )}
        {isLive(own) && (
          <button type="button" class="small" onClick={() => command(own.id, "kill")}>
            Kill
          </button>
        )}
      </header>
      <Typewriter>
        {transcript?.cut ? "…" : null}
        {transcript?.pieces.map(({ text, input }, at) => (
          <span key={at} class={input ? "input" : undefined}>
            {text}
          </span>
        ))}
      </Typewriter>
      {members.some(isLive) && !suspended && <Keyboard process={own} command={command} />}
      {suspended && <ResumeForm process={suspended} isOwn={suspended === own} command={command} />}
      <ErrorMessage error={error} />
      <footer class="row">
        <span class="grow clip soft">
          {counted(instructions, "instruction")}, {counted(linkageFaults, "link")}
        </span>
        <a href={hrefOf({ view: "flow" })}>See its faults</a>
      </footer>
    </section>
  );
}

function Keyboard({ process, command }: { process: ProcessSummary; command: Command }): JSX.Element {
  const send = ({ line }: Record<string, string>, form: HTMLFormElement): void => {
    form.reset();
    command(process.id, "typewriter", { lines: [line] });
  };
  return (
    <form class="row keyboard" onSubmit={submitHandler(send)}>
      <input
        name="line"
        class="grow mono"
        aria-label="Type a line"
        placeholder="Type a line, then Enter"
        autocomplete="off"
      />
      <button type="button" onClick={() => command(process.id, "typewriter", { lines: [], end: true })}>
        End input
      </button>
    </form>
  );
}

const LINKAGE_ERRORS = ["segment-not-found", "symbol-not-found", "ambiguous-name"];

function ResumeForm({ process, isOwn, command }: { process: ProcessSummary; isOwn: boolean; command: Command }) {
  const { id, problem, suspendedFor, counts } = process;
  const resume = ({ unsnap, segment, symbol }: Record<string, string>): Promise<void> => {
    const request: ResumeRequest = {
      unsnap: Boolean(unsnap),
      pointSegment: segment?.trim(),
      pointSymbol: symbol?.trim(),
      maxInstructions: counts.instructions + CONSOLE_INSTRUCTIONS,
    };
    return command(id, "resume", request);
  };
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
          <legend class="soft">Open what is missing in the editor and install it, or point the link elsewhere:</legend>
          <input name="segment" class="grow mono" aria-label="Other segment" placeholder="segment" autocomplete="off" />
          ↑
          <input name="symbol" class="grow mono" aria-label="Other symbol" placeholder="symbol" autocomplete="off" />
        </fieldset>
      )}
      <div class="row">
        <label>
          <input type="checkbox" name="unsnap" /> Unsnap its links first
        </label>
        <button type="submit" class="primary push">
          Resume
        </button>
      </div>
    </form>
  );
}
