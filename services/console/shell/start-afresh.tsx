// Undoing what earlier work left behind. The log, and so every history, stays.
import type { JSX } from "preact";
import type { Listing } from "../../gateway/schemas/system.js";
import { fetchJson, url } from "../api.js";
import { FormDialog } from "../components/form-dialog.js";
import { writeStored } from "../hooks/local-storage.js";
import { removeEntry } from "../system/directory.js";
import { changeSetUp, setEagerLinking, USUAL_SET_UP } from "../system/set-up.js";
import { forgetRuns } from "./own-runs.js";

const CHOICES = {
  system: "End every process, and go back to the usual set-up",
  libraries: "Remove all that is installed in /lib",
  edits: "Drop my edits, my own program and my list of runs",
};

export function StartAfresh({ onClose }: { onClose(): void }): JSX.Element {
  return (
    <FormDialog title="Start afresh" action="Start afresh" onSubmit={startAfresh} onClose={onClose}>
      {Object.entries(CHOICES).map(([name, text]) => (
        <label key={name}>
          <input type="checkbox" name={name} defaultChecked={name !== "edits"} /> {text}
        </label>
      ))}
      <p class="soft">The first two touch everyone who uses this system. Histories stay in the log.</p>
    </FormDialog>
  );
}

async function startAfresh({ system, libraries, edits }: Record<string, string>): Promise<void> {
  if (system) {
    setEagerLinking(false);
    await changeSetUp({ ...USUAL_SET_UP, endProcesses: true });
  }
  if (libraries) await emptyLibraries();
  if (edits) {
    writeStored("edits", {});
    forgetRuns();
  }
}

async function emptyLibraries(): Promise<void> {
  const list = (path: string): Promise<Listing> => fetchJson(url("directory", { path }));
  if (!(await list("/")).entries.some(({ path }) => path === "/lib")) return;
  const { entries, total } = await list("/lib");
  for (const entry of entries) await removeEntry(entry);
  if (total > entries.length) await emptyLibraries();
}
