import type { JSX } from "preact";
import { counted } from "../../../libs/util/text.js";
import type { WhatIfRequest, WhatIf as WhatIfStarted } from "../../gateway/schemas/histories.js";
import { post } from "../api.js";
import { FormDialog } from "../components/form-dialog.js";
import { isFileKey, navigate } from "../route.js";
import { rememberRun } from "../shell/own-runs.js";
import type { Replay } from "./replay.js";

export function WhatIfDialog({ replay, onClose }: { replay: Replay; onClose(): void }): JSX.Element {
  const { timeline, point, moment, navigation } = replay;
  const temporaries = moment.frames[0]?.temporaries.map(({ name }) => `sp↑${name}`) ?? [];
  const start = async ({ unsnap, place, value }: Record<string, string>): Promise<void> => {
    if (!place.trim() !== !value.trim()) throw new Error("give both a word and its value, or neither");
    const changes = place.trim() ? [{ place, value }] : [];
    const request: WhatIfRequest = { from: point, unsnap: Boolean(unsnap), changes };
    const { process, notices } = await post<WhatIfStarted>(`histories/${timeline.key}/what-ifs`, request);
    navigation.arrive({ key: `${process}`, point: {}, note: notices.join("; ") });
    if (isFileKey(timeline.key)) navigate({ original: timeline.key });
    rememberRun({ id: process, name: timeline.name });
  };
  return (
    <FormDialog title="What if…" action="Start the new process" onSubmit={start} onClose={onClose}>
      <p>
        A new process goes on from <code>{moment.place}</code>, after {counted(moment.at, "instruction")}, with its own
        copies of writable data. This history stays as it is.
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
    </FormDialog>
  );
}
