import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import type { MoveRequest } from "../../gateway/schemas/histories.js";
import { url } from "../api.js";
import { DownloadButton } from "../components/files.js";
import { Icon, IconButton, type IconName } from "../components/icons.js";
import { capitalized, formatInteger } from "../format.js";
import { type Bindings, useShortcuts } from "../hooks/shortcuts.js";
import { FoundMarks, QueryButtons } from "../queries/timeline-parts.js";
import { currentRoute } from "../route.js";
import type { Navigation } from "./navigation.js";
import type { Replay } from "./replay.js";
import { WhatIfDialog } from "./what-if.js";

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

export function TimelineBar({ replay, settled }: { replay: Replay; settled: boolean }): JSX.Element {
  const { timeline, moment, navigation } = replay;
  const [showWhatIf, setShowWhatIf] = useState(false);
  const toStart = (): void => navigation.jump({ at: timeline.first });
  const toEnd = (): void => navigation.jump({});
  const keys: Bindings = { Home: toStart, End: toEnd, Escape: navigation.cancel, w: () => setShowWhatIf(true) };
  for (const by of Object.keys(MOVE_KEYS) as MoveRequest["by"][]) {
    for (const [direction, key] of MOVE_KEYS[by].entries()) keys[key] = () => navigation.move(by, direction === 1);
  }
  // The flow has these keys for its own rows, which a filter picks.
  useShortcuts(currentRoute().view === "flow" ? { ...keys, ArrowDown: undefined, ArrowUp: undefined } : keys);

  return (
    <section class="card timeline" aria-label="Timeline" aria-busy={!settled}>
      <Track replay={replay} />
      <div class="row controls">
        <PlaybackControls navigation={navigation} toStart={toStart} toEnd={toEnd} />
        <p class="position">
          <strong data-testid="count">{formatInteger(moment.at)}</strong>
          <span class="soft"> of {formatInteger(timeline.last)}</span>
          <span class="soft unit"> instructions</span>
        </p>
        <p class="grow clip note" role="status" title={navigation.note}>
          {navigation.slow ? "Searching…" : capitalized(navigation.note || timeline.notice || describePosition(replay))}
        </p>
        {navigation.slow && (
          <button type="button" onClick={navigation.cancel}>
            Call off
          </button>
        )}
        <QueryButtons />
        <button type="button" class="quiet" title="What if… (w)" onClick={() => setShowWhatIf(true)}>
          <Icon name="branch" /> What if…
        </button>
        {timeline.family.length === 0 && (
          <DownloadButton
            class="quiet"
            href={url(`histories/${timeline.key}/file`)}
            name={`process-${timeline.process}.history`}
          >
            Export
          </DownloadButton>
        )}
      </div>
      {showWhatIf && <WhatIfDialog replay={replay} onClose={() => setShowWhatIf(false)} />}
    </section>
  );
}

function PlaybackControls({
  navigation,
  toStart,
  toEnd,
}: {
  navigation: Navigation;
  toStart(): void;
  toEnd(): void;
}): JSX.Element {
  return (
    <>
      <div class="transport by-instruction">
        <IconButton icon="start" label="To the start" hint="Home" onClick={toStart} />
        {BUTTONS.map(([by, backward, icon, label]) => (
          <IconButton
            key={label}
            icon={icon}
            label={label}
            hint={hintOf(by, backward)}
            onClick={() => navigation.move(by, backward)}
          />
        ))}
        <IconButton icon="end" label="To the end" hint="End" onClick={toEnd} />
      </div>
      {(["event", "fault"] as const).map((by) => (
        <div key={by} class={`transport by-${by}`}>
          <IconButton
            icon="back"
            label={`Previous ${by}`}
            hint={hintOf(by, true)}
            onClick={() => navigation.move(by, true)}
          />
          <span class="soft">{by}</span>
          <IconButton
            icon="forward"
            label={`Next ${by}`}
            hint={hintOf(by, false)}
            onClick={() => navigation.move(by, false)}
          />
        </div>
      ))}
    </>
  );
}

function describePosition({ timeline, point, moment: { place, source } }: Replay): string {
  const at = source ? `at ${place}, ${source.file}:${source.line}` : "in the supervisor";
  if (point.event || point.at !== undefined) return at;
  return source ? `${timeline.state} ${at}` : timeline.state;
}

/** Each kind of mark has a band of its own, since a link's faults all fall on one count. */
const BANDS: Record<string, number> = { linkage: 0, segment: 1, page: 2, transfer: 2, call: 3 };

function Track({ replay }: { replay: Replay }): JSX.Element {
  const { timeline, point, moment, navigation } = replay;
  const { first, last, marks } = timeline;
  const percent = (at: number): string => `${(100 * (at - first)) / Math.max(1, last - first)}%`;
  const drags = useRef(0);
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
            title={`${type} at ${formatInteger(at)}`}
            onClick={() => navigation.jump({ event })}
          />
        ))}
        <FoundMarks replay={replay} percent={percent} />
      </div>
      <input
        type="range"
        aria-label="Instructions done"
        min={first}
        max={last}
        value={at}
        onInput={(event) => navigation.jump({ at: event.currentTarget.valueAsNumber }, `drag ${drags.current}`)}
        onChange={() => drags.current++}
      />
    </div>
  );
}
