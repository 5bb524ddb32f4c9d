// Choosing whose history the views show: one of the user's own runs, a recent process, or one that a search finds.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ProcessList } from "../../gateway/schemas/programs.js";
import { url, useResource } from "../api.js";
import { Dialog, submitHandler } from "../components/controls.js";
import { IconButton } from "../components/icons.js";
import { ErrorMessage, StateBadge } from "../components/status.js";
import { formatInteger } from "../format.js";
import { useShortcuts } from "../hooks/shortcuts.js";
import { currentRoute, isFileKey, isHistoryKey, navigate } from "../route.js";
import { type OwnRun, useOwnRuns } from "./own-runs.js";

const LISTED = 30;

export function ProcessPicker({ chosen, version }: { chosen?: string; version: unknown }): JSX.Element {
  const [searching, setSearching] = useState(false);
  useShortcuts({ "/": () => setSearching(true) });
  // Listing 10,000 processes every few seconds would weigh on the very load test that is being watched.
  const href = currentRoute().view === "load" ? undefined : url("processes", { limit: LISTED });
  const recent = useResource<ProcessList>(href, `${version} ${chosen}`).value?.processes;
  const own = useOwnRuns().filter((run) => !recent || isOfThisSystem(run, recent));
  const others = recent?.filter(({ id }) => !own.some((run) => run.id === id)) ?? [];
  const listed = [...own, ...others].some(({ id }) => String(id) === chosen);
  const group = (label: string, processes: (OwnRun & { parent?: number })[]) =>
    processes.length > 0 && (
      <optgroup key={label} label={label}>
        {processes.map(({ id, name, parent }) => (
          <option key={id} value={String(id)}>
            Process {id} · {name}
            {parent ? `, daughter of ${parent}` : ""}
          </option>
        ))}
      </optgroup>
    );
  return (
    <>
      <select
        aria-label="Process"
        value={chosen ?? ""}
        onChange={(event) => navigate({ process: event.currentTarget.value })}
      >
        {!listed && <option value={chosen ?? ""}>{unlistedName(chosen)}</option>}
        {group("Your runs", own)}
        {group(own.length > 0 ? "Others, newest first" : "Newest first", others)}
      </select>
      <IconButton icon="search" label="Find a process" hint="/" onClick={() => setSearching(true)} />
      {searching && <ProcessSearch own={own} onClose={() => setSearching(false)} />}
    </>
  );
}

/** Another data directory may have been served at this address before. */
function isOfThisSystem({ id, name }: OwnRun, recent: OwnRun[]): boolean {
  const namesake = recent.find((each) => each.id === id);
  return namesake ? namesake.name === name : recent.some((each) => each.id > id);
}

function unlistedName(key: string | undefined): string {
  if (!key || !isHistoryKey(key)) return "No process";
  return isFileKey(key) ? `Process ${key.split("-")[2]} · from a file` : `Process ${key}`;
}

function ProcessSearch({ own, onClose }: { own: OwnRun[]; onClose(): void }): JSX.Element {
  const [text, setText] = useState("");
  const { value, error, fresh } = useResource<ProcessList>(url("processes", { search: text, limit: LISTED }));
  const wanted = text.trim().toLowerCase();
  const listed = value?.processes ?? [];
  // The system lists only the latest of those that ended, but a number reaches any history.
  const numbered = isHistoryKey(wanted) && !isFileKey(wanted) ? [{ id: Number(wanted), name: "" }] : [];
  const candidates = [...numbered, ...own.filter(({ name }) => name.toLowerCase().includes(wanted)), ...listed];
  const found = [...new Set(candidates.map(({ id }) => id))];
  const choose = (id: number): void => {
    navigate({ process: `${id}` });
    onClose();
  };
  return (
    <Dialog title="Find a process" onClose={onClose}>
      <form
        class="stack"
        onSubmit={submitHandler(() => (fresh || numbered.length > 0) && found.length > 0 && choose(found[0]))}
      >
        <input
          aria-label="Search"
          placeholder="A program's name, a number or a state"
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
        />
        <ErrorMessage error={error} />
        <div class="side-list found">
          {found.map((id) => {
            const process = listed.find((each) => each.id === id);
            const run = own.find((each) => each.id === id);
            return (
              <button key={id} type="button" class="bare" onClick={() => choose(id)}>
                <span class="clip grow">
                  Process {id} <b>{(process ?? run)?.name}</b> {run && <span class="soft">yours</span>}
                </span>
                {process && <StateBadge state={process.state} exitCode={process.exitCode} />}
              </button>
            );
          })}
        </div>
        <p class="soft" role="status">
          {value && found.length === 0 && "No process matches."}
          {value &&
            value.total > listed.length &&
            `${formatInteger(value.total - listed.length)} older ones match too.`}
        </p>
      </form>
    </Dialog>
  );
}
