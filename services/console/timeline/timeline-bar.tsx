import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { MoveRequest } from "../../gateway/schemas/histories.js";
import { url } from "../api.js";
import { capitalized, grouped } from "../format.js";
import { type Bindings, useKeys } from "../keys.js";
import { Icon, IconButton, type IconName } from "../parts.js";
import { here } from "../place.js";
import type { Shown } from "./replay.js";
import type { Travel } from "./travel.js";
import { WhatIf } from "./what-if.js";

/** Each way to move, with its key forward and its key back. */
const MOVE_KEYS: Record<MoveRequest["by"], [string, string]> = {
  instruction: ["ArrowRight", "ArrowLeft"],
  step: ["s", "S"],
  next: ["n", "N"],
  finish: ["o", "O"],
  event: ["ArrowDown", "ArrowUp"],
  fault: ["f", "F"],
  continue: ["c", "C"],
};

const BUTTONS: [by: MoveRequest["by"], backward: boolean, icon: IconName, label: string][] = [
  ["continue", true, "playBack", "Run back"],
  ["step", true, "lineBack", "Back a line"],
  ["instruction", true, "back", "Back an instruction"],
  ["instruction", false, "forward", "Forward an instruction"],
  ["step", false, "lineForward", "Forward a line"],
  ["continue", false, "play", "Run forward"],
];

const hintOf = (by: MoveRequest["by"], backward: boolean): string =>
  MOVE_KEYS[by][Number(backward)].replace("Arrow", "");

export function TimelineBar({ shown, settled }: { shown: Shown; settled: boolean }): JSX.Element {
  const { timeline, moment, travel } = shown;
  const [supposing, setSupposing] = useState(false);
  const toStart = (): void => travel.jump({ at: timeline.first });
  const toEnd = (): void => travel.jump({});
  const keys: Bindings = { Home: toStart, End: toEnd, Escape: travel.callOff, w: () => setSupposing(true) };
  for (const by of Object.keys(MOVE_KEYS) as MoveRequest["by"][]) {
    for (const [way, key] of MOVE_KEYS[by].entries()) keys[key] = () => travel.move(by, way === 1);
  }
  // The flow has these keys for its own rows, which a filter picks.
  useKeys(here().view === "flow" ? { ...keys, ArrowDown: undefined, ArrowUp: undefined } : keys);

  return (
    <section class="card timeline" aria-label="Timeline" aria-busy={!settled}>
      <Track shown={shown} />
      <div class="row">
        <Transport travel={travel} toStart={toStart} toEnd={toEnd} />
        <p class="position">
          <strong data-testid="count">{grouped(moment.at)}</strong>
          <span class="soft"> of {grouped(timeline.last)} instructions</span>
        </p>
        <p class="grow clip note" role="status" title={travel.note}>
          {travel.slow ? "Searching…" : capitalized(travel.note || timeline.notice || whereabouts(shown))}
        </p>
        {travel.slow && (
          <button type="button" onClick={travel.callOff}>
            Call off
          </button>
        )}
        <button type="button" class="quiet" onClick={() => setSupposing(true)}>
          <Icon name="branch" /> What if…
        </button>
        {timeline.family.length === 0 && (
          <a class="button quiet" href={url(`histories/${timeline.key}/file`)} download>
            <Icon name="download" /> Export
          </a>
        )}
      </div>
      {supposing && <WhatIf shown={shown} onClose={() => setSupposing(false)} />}
    </section>
  );
}

function Transport({ travel, toStart, toEnd }: { travel: Travel; toStart(): void; toEnd(): void }): JSX.Element {
  return (
    <>
      <div class="transport">
        <IconButton icon="start" label="To the start" hint="Home" onClick={toStart} />
        {BUTTONS.map(([by, backward, icon, label]) => (
          <IconButton
            key={label}
            icon={icon}
            label={label}
            hint={hintOf(by, backward)}
            onClick={() => travel.move(by, backward)}
          />
        ))}
        <IconButton icon="end" label="To the end" hint="End" onClick={toEnd} />
      </div>
      {(["event", "fault"] as const).map((by) => (
        <div key={by} class="transport">
          <IconButton
            icon="back"
            label={`Previous ${by}`}
            hint={hintOf(by, true)}
            onClick={() => travel.move(by, true)}
          />
          <span class="soft">{by}</span>
          <IconButton
            icon="forward"
            label={`Next ${by}`}
            hint={hintOf(by, false)}
            onClick={() => travel.move(by, false)}
          />
        </div>
      ))}
    </>
  );
}

function whereabouts({ timeline, point, moment: { place, source } }: Shown): string {
  const at = source ? `at ${place}, ${source.file}:${source.line}` : "in the supervisor";
  if (point.event || point.at !== undefined) return at;
  return source ? `${timeline.state} ${at}` : timeline.state;
}

/** Each kind of mark has a band of its own, since a link's faults all fall on one count. */
const BANDS: Record<string, number> = { linkage: 0, segment: 1, page: 2, transfer: 2, call: 3 };

function Track({ shown: { timeline, point, moment, travel } }: { shown: Shown }): JSX.Element {
  const { first, last, marks } = timeline;
  const percent = (at: number): string => `${(100 * (at - first)) / Math.max(1, last - first)}%`;
  const at = Math.min(point.at ?? moment.at, last);
  return (
    <div class="track" style={{ "--done": percent(at) }}>
      <div class="marks" aria-hidden="true">
        {marks.map(({ at, event, kind, type }) => (
          <button
            key={event}
            type="button"
            tabIndex={-1}
            class={`mark kind-${kind}`}
            style={{ left: percent(at), "--band": BANDS[kind] }}
            title={`${type} at ${grouped(at)}`}
            onClick={() => travel.jump({ event })}
          />
        ))}
      </div>
      <input
        type="range"
        aria-label="Instructions done"
        min={first}
        max={last}
        value={at}
        onInput={(event) => travel.jump({ at: event.currentTarget.valueAsNumber })}
      />
    </div>
  );
}
