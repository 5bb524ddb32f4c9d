// Choosing whose history the views show: a process of this system, or an exported file.
import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { UPLOAD_BYTES } from "../../../libs/limits.js";
import { messageOf } from "../../../libs/util/errors.js";
import type { Timeline } from "../../gateway/schemas/histories.js";
import type { ProcessList } from "../../gateway/schemas/programs.js";
import { post, url, useResource } from "../api.js";
import { Dialog } from "../components/controls.js";
import { IconButton } from "../components/icons.js";
import { ErrorMessage } from "../components/status.js";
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

export function OpenHistory(): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  const [error, setError] = useState("");
  const open = async (file: File): Promise<void> => {
    if (file.size > UPLOAD_BYTES) throw new Error(`it is over ${UPLOAD_BYTES / 2 ** 20} MiB; use ge636 debug`);
    const { key } = await post<Timeline>("histories", file);
    navigate({ view: "flow", process: key, scope: undefined });
  };
  const onChange = (): void => {
    const element = input.current as HTMLInputElement;
    const file = element.files?.[0];
    element.value = "";
    if (file) open(file).catch((failure) => setError(messageOf(failure)));
  };
  return (
    <>
      <IconButton icon="upload" label="Open a history file" onClick={() => input.current?.click()} />
      <input ref={input} type="file" hidden onChange={onChange} />
      {error && (
        <Dialog title="That file cannot be opened" onClose={() => setError("")}>
          <ErrorMessage error={error} />
        </Dialog>
      )}
    </>
  );
}
