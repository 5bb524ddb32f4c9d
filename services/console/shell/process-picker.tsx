// Choosing whose history the views show: a process of this system, or an exported file.
import type { JSX } from "preact";
import type { ProcessList } from "../../gateway/schemas/programs.js";
import { url, useResource } from "../api.js";
import { currentRoute, isFileKey, navigate } from "../route.js";

export function ProcessPicker({ chosen, version }: { chosen?: string; version: unknown }): JSX.Element {
  // Listing 10,000 processes every few seconds would weigh on the very load test that is being watched.
  const href = currentRoute().view === "load" ? undefined : url("processes");
  const processes = useResource<ProcessList>(href, `${version} ${chosen}`).value?.processes ?? [];
  const listed = processes.some(({ id }) => String(id) === chosen);
  return (
    <select
      aria-label="Process"
      value={chosen ?? ""}
      onChange={(event) => navigate({ process: event.currentTarget.value })}
    >
      {!listed && <option value={chosen ?? ""}>{unlistedName(chosen)}</option>}
      {processes.map(({ id, name, parent }) => (
        <option key={id} value={String(id)}>
          {parent ? "\u2003" : ""}Process {id} · {name}
        </option>
      ))}
    </select>
  );
}

function unlistedName(key: string | undefined): string {
  if (!key) return "No process";
  return isFileKey(key) ? `Process ${key.split("-")[2]} · from a file` : `Process ${key}`;
}
