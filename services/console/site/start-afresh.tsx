// On the site the log is the visitor's own, so starting afresh can delete it.
import type { JSX } from "preact";
import { FormDialog } from "../components/form-dialog.js";
import { forgetRuns } from "../shell/own-runs.js";
import type { Tabs } from "./tabs.js";

export function StartAfresh({ tabs, onClose }: { tabs: Tabs; onClose(): void }): JSX.Element {
  const start = ({ keep }: Record<string, string>) => tabs.startAfresh(keep ? forgetRuns : clearSources);
  return (
    <FormDialog title="Start afresh" action="Start afresh" onSubmit={start} onClose={onClose}>
      <p>This deletes your sources and every process, history and installed segment, in all of this site's tabs.</p>
      <label>
        <input type="checkbox" name="keep" /> Keep my sources
      </label>
    </FormDialog>
  );
}

/** Other sites on the same server have keys here too. */
function clearSources(): void {
  for (const key of Object.keys(localStorage)) if (key.startsWith("ge636.")) localStorage.removeItem(key);
}
