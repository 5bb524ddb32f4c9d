// The process beside the editor: its typewriter, and the ways to stop, repair and resume it.
import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { counted } from "../../../libs/util/text.js";
import type { Moment } from "../../gateway/schemas/histories.js";
import type { ProcessList, ProcessSummary, Transcript } from "../../gateway/schemas/programs.js";
import { post, url, useAction, useResource } from "../api.js";
import { submitHandler } from "../components/controls.js";
import { EmptyState, ErrorMessage, StateBadge } from "../components/status.js";
import { Typewriter } from "../components/typewriter.js";
import { useChangeCount } from "../hooks/refresh.js";
import { Term } from "../manual/term.js";
import { hrefOf } from "../route.js";
import { ResumeForm } from "./resume-form.js";

const isLive = ({ state }: ProcessSummary): boolean => state !== "finished" && state !== "killed";

/** @param edited the name of the program in the editor, if there is one. */
export function RunCard({ process, edited }: { process: number | undefined; edited?: string }): JSX.Element {
  // Any process's events, since a daughter may type, and which processes those are is not known in advance.
  const changes = useChangeCount(process ? {} : undefined);
  const family = useResource<ProcessList>(process ? url("processes", { family: process }) : undefined, changes);
  const members = family.value?.processes ?? [];
  const own = members.find(({ id }) => id === process);
  const transcript = useResource<Transcript>(own && url(`processes/${own.id}/typewriter`), changes).value;
  const { error, run } = useAction();
  const command = (id: number, name: string, body?: object) => run(() => post(`processes/${id}/${name}`, body));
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
  const program = members.find(({ id }) => id === own.root)?.name ?? own.name;
  return (
    <section class="card" aria-label="Run">
      <Heading process={own} command={(name) => command(own.id, name)} />
      {edited && edited !== program && (
        <p class="other-program">
          This is a run of {program}. Press Run for {edited}.
        </p>
      )}
      <Typewriter
        whole={transcript?.cut ? { href: url(`processes/${own.id}/typewriter/file`), process: own.id } : undefined}
      >
        {transcript?.pieces.map(({ text, input }, at) => (
          <span key={at} class={input ? "input" : undefined}>
            {text}
          </span>
        ))}
      </Typewriter>
      {members.some(isLive) && !suspended && (
        <Keyboard process={own.id} isAwaited={members.some(({ waitsIn }) => waitsIn === "read_line")} run={run} />
      )}
      {suspended && (
        <ResumeForm
          process={suspended}
          isOwn={suspended === own}
          onResume={(request) => command(suspended.id, "resume", request)}
        />
      )}
      <ErrorMessage error={error} />
      <Totals process={own} />
    </section>
  );
}

function Heading({ process, command }: { process: ProcessSummary; command(name: string): void }): JSX.Element {
  const { id, name, state, exitCode } = process;
  return (
    <header>
      <h2 class="clip" title={`Process ${id}`}>
        {name} <span class="soft">process {id}</span>
      </h2>
      <StateBadge state={state} exitCode={exitCode} />
      <span class="push" />
      {isLive(process) && state !== "suspended" && (
        <button type="button" class="small" onClick={() => command("stop")}>
          Suspend
        </button>
      )}
      {isLive(process) && (
        <button type="button" class="small" onClick={() => command("kill")}>
          Kill
        </button>
      )}
    </header>
  );
}

function Totals({ process: { id, state, counts } }: { process: ProcessSummary }): JSX.Element {
  // Counting links takes a replay, so it waits until the process rests.
  const href = state === "running" ? undefined : url(`histories/${id}/moment`);
  const links = useResource<Moment>(href, `${state} ${counts.instructions} ${counts.linkageFaults}`).value
    ?.snappedLinks;
  return (
    <footer class="row">
      <span class="grow soft">
        {counted(counts.instructions, "instruction")}
        {links !== undefined && (
          <>
            , {counted(links, "link")} <Term of="snapped" />
          </>
        )}
      </span>
      <a href={hrefOf({ view: "flow" })}>See its faults</a>
    </footer>
  );
}

function Keyboard(props: {
  process: number;
  isAwaited: boolean;
  run(work: () => Promise<unknown>): void;
}): JSX.Element {
  const { process, isAwaited, run } = props;
  const input = useRef<HTMLInputElement>(null);
  const hasAsked = useRef(false);
  useEffect(() => {
    // Only once, so that it never takes the keys from someone who has gone back to editing.
    if (isAwaited && !hasAsked.current) input.current?.focus();
    hasAsked.current ||= isAwaited;
  }, [isAwaited]);
  const type = (body: object) => post(`processes/${process}/typewriter`, body);
  const send = ({ line }: Record<string, string>, form: HTMLFormElement): void => {
    form.reset();
    run(() =>
      type({ lines: [line] }).catch((error) => {
        // The line goes back, ahead of whatever has been typed since.
        if (input.current) input.current.value = line + input.current.value;
        throw error;
      }),
    );
  };
  return (
    <form class="row keyboard" onSubmit={submitHandler(send)}>
      <input
        ref={input}
        name="line"
        class="grow mono"
        aria-label="Type a line"
        placeholder="Type a line, then Enter"
        autocomplete="off"
        autocapitalize="off"
      />
      <button type="button" onClick={() => run(() => type({ lines: [], end: true }))}>
        End input
      </button>
    </form>
  );
}
