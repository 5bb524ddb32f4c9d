import type { JSX } from "preact";
import { counted } from "../../../libs/util/text.js";
import type { WhatIfRequest, WhatIf as WhatIfStarted } from "../../gateway/schemas/histories.js";
import { post, useAction } from "../api.js";
import { Dialog, submitHandler } from "../components/controls.js";
import { ErrorMessage } from "../components/status.js";
import type { Replay } from "./replay.js";

export function WhatIfDialog({ replay, onClose }: { replay: Replay; onClose(): void }): JSX.Element {
  const { timeline, point, moment, navigation } = replay;
  const { busy, error, run } = useAction();
  const temporaries = moment.frames[0]?.temporaries.map(({ name }) => `sp↑${name}`) ?? [];
  const start = ({ unsnap, place, value }: Record<string, string>) =>
    run(async () => {
      if (!place.trim() !== !value.trim()) throw new Error("give both a word and its value, or neither");
      const changes = place.trim() ? [{ place, value }] : [];
      const request: WhatIfRequest = { from: point, unsnap: Boolean(unsnap), changes };
      const { process, notices } = await post<WhatIfStarted>(`histories/${timeline.key}/what-ifs`, request);
      onClose();
      navigation.arrive({ key: `${process}`, point: {}, note: notices.join("; ") });
    });
  return (
    <Dialog title="What if…" onClose={onClose}>
      <form class="stack" onSubmit={submitHandler(start)}>
        <p>
          A new process goes on from <code>{moment.place}</code>, after {counted(moment.at, "instruction")}, with its
          own copies of writable data. This history stays as it is.
        </p>
        <fieldset class="row">
          <legend class="soft">Change a word first, if you like</legend>
          <input
            name="place"
            aria-label="Word"
            class="grow mono"
            list="temporaries"
            placeholder={temporaries[0] ?? "<alpha>|[x]"}
            autocomplete="off"
          />
          <datalist id="temporaries">
            {temporaries.map((name) => (
              <option key={name} value={name} />
            ))}
          </datalist>
          =
          <input name="value" aria-label="Value" class="grow mono" placeholder="42 or 0o52" autocomplete="off" />
        </fieldset>
        <label>
          <input type="checkbox" name="unsnap" /> Unsnap its links first
        </label>
        <ErrorMessage error={error} />
        <button type="submit" class="primary push" disabled={busy}>
          Start the new process
        </button>
      </form>
    </Dialog>
  );
}
