import type { JSX } from "preact";
import { octal, toWord, WORD, WORD_SIGN } from "../../../../libs/machine/words.js";
import type { WhatIfRequest } from "../../schemas/histories.js";
import type { Started } from "../../schemas/programs.js";
import { post, useAction } from "../api.js";
import { grouped } from "../format.js";
import { Dialog, submitting, Trouble } from "../parts.js";
import { go } from "../place.js";
import type { Shown } from "./history-view.js";

const WRITABLE = ["stack", "data", "impure", "writeonly"];

export function WhatIf({ shown, onClose }: { shown: Shown; onClose(): void }): JSX.Element {
  const { timeline, point, moment } = shown;
  const { busy, error, perform } = useAction();
  const temporary = moment.frames.find((frame) => frame.framed)?.temporaries[0];
  const start = ({ unsnap, segment, offset, value }: Record<string, string>) =>
    perform(async () => {
      const changes = value.trim() ? [{ segment: Number(segment), offset: Number(offset), word: wordOf(value) }] : [];
      const request: WhatIfRequest = { from: point, unsnap: Boolean(unsnap), changes };
      const { process } = await post<Started>(`histories/${timeline.key}/what-ifs`, request);
      onClose();
      go({ process: String(process) });
    });
  return (
    <Dialog title="What if…" onClose={onClose}>
      <form class="stack" onSubmit={submitting(start)}>
        <p>
          A new process goes on from <code>{moment.place}</code>, after {grouped(moment.at)} instructions, with its own
          copies of writable data. This history stays as it is.
        </p>
        <label>
          <input type="checkbox" name="unsnap" /> Unsnap its links first
        </label>
        <fieldset class="row">
          <legend class="soft">Change a word first, if you give a value</legend>
          <select name="segment" aria-label="Segment" class="grow">
            {moment.descriptors
              .filter(({ segmentClass }) => WRITABLE.includes(segmentClass))
              .map(({ index, name }) => (
                <option key={index} value={index}>
                  {index} {name}
                </option>
              ))}
          </select>
          ↑
          <input
            name="offset"
            aria-label="Offset"
            class="grow"
            type="number"
            min={0}
            required
            defaultValue={`${temporary?.offset ?? 0}`}
          />
          =
          <input name="value" aria-label="Value" class="grow" placeholder="42 or 0o52" autocomplete="off" />
        </fieldset>
        <Trouble error={error} />
        <button type="submit" class="primary push" disabled={busy}>
          Start the new process
        </button>
      </form>
    </Dialog>
  );
}

function wordOf(text: string): string {
  const [, sign, digits] = /^([-+]?)(0o[0-7]+|\d+)$/i.exec(text.trim()) ?? [];
  const value = sign === "-" ? -Number(digits) : Number(digits);
  if (!(value >= -WORD_SIGN && value < WORD)) throw new Error(`"${text}" is not a whole number that fits 36 bits`);
  return octal(toWord(value));
}
