// What the process has typed by the timeline's point, or in its place what core holds then.
import type { JSX } from "preact";
import { counted } from "../../../libs/util/text.js";
import type { CoreAtPoint } from "../../gateway/schemas/histories.js";
import { url, useResource } from "../api.js";
import { AutoScroll } from "../components/auto-scroll.js";
import { ToggleGroup } from "../components/controls.js";
import { ErrorMessage } from "../components/status.js";
import { Typewriter } from "../components/typewriter.js";
import { classes, formatInteger } from "../format.js";
import { Term } from "../manual/term.js";
import { currentRoute, navigate } from "../route.js";
import type { Replay } from "./replay.js";

const PANELS = { typewriter: "Typewriter", core: "Core" };
/** Free frames are drawn only in a core so small that it may fill. */
const DRAWN_FRAMES = 32;

export function OutputPanel({ replay }: { replay: Replay }): JSX.Element {
  const { timeline, point, moment } = replay;
  const panel = currentRoute().panel === "core" ? "core" : "typewriter";
  const whole = { href: url(`histories/${timeline.key}/output`, point), process: timeline.process };
  return (
    <>
      <div class={`panel-choice ${panel}-chosen`}>
        <ToggleGroup
          label="Panel"
          options={PANELS}
          value={panel}
          onChange={(next) => navigate({ panel: next === "core" ? next : undefined })}
        />
      </div>
      {panel === "core" ? (
        <CoreFrames replay={replay} />
      ) : (
        <Typewriter whole={moment.outputCut ? whole : undefined}>{moment.output || null}</Typewriter>
      )}
    </>
  );
}

/** The frames of the process's core at the point. The one that its latest page fault filled stands out. */
export function CoreFrames({ replay: { timeline, point, version } }: { replay: Replay }): JSX.Element {
  const { value, error } = useResource<CoreAtPoint>(url(`histories/${timeline.key}/core`, point), version);
  if (!value) return <ErrorMessage error={error} />;
  const { core, corePages, usedPages, frames, latest } = value;
  const byNumber = new Map(frames.map((each) => [each.frame, each]));
  const numbers = corePages && corePages <= DRAWN_FRAMES ? [...Array(corePages).keys()] : [...byNumber.keys()];
  const own = timeline.process;
  return (
    <AutoScroll selector=".now" class="core-at-point" label="Core">
      <p class="soft">
        {formatInteger(usedPages)} {corePages ? `of ${formatInteger(corePages)}` : "known"} <Term of="frames" /> in use
        on cpu{core}
        {latest?.evicted && `. The latest fault evicted ${latest.evicted.segment} p${latest.evicted.page}`}.
      </p>
      <ul>
        {numbers.map((number) => {
          const frame = byNumber.get(number);
          const whose = !frame ? "free" : !frame.owner ? "shared" : frame.owner === own ? "own" : "foreign";
          return (
            <li
              key={number}
              data-anchor={`core-${number}`}
              class={classes(whose, frame && number === latest?.frame && "now")}
              title={frame && (frame.owner ? `Process ${frame.owner}'s` : "Shared")}
            >
              <span class="soft">{number}</span> <span class="clip">{frame?.segment ?? "free"}</span>{" "}
              {frame && <span class="push soft">p{frame.page}</span>}
            </li>
          );
        })}
      </ul>
      {usedPages > frames.length && (
        <p class="soft">and {counted(usedPages - frames.length, "frame")} filled earlier</p>
      )}
    </AutoScroll>
  );
}
