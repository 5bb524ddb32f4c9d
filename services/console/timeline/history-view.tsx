// The three views of one history, above the timeline that drives them.
import "./timeline.css";
import type { JSX } from "preact";
import type { Moment, Timeline } from "../../gateway/schemas/histories.js";
import { url, useResource } from "../api.js";
import { FlowView } from "../flow/flow-view.js";
import { useChanges } from "../live.js";
import { Blank, Trouble } from "../parts.js";
import { hrefOf, type Place } from "../place.js";
import { Inside } from "../side/inside.js";
import { TimelineBar } from "./timeline-bar.js";
import { pointHere, useTravel } from "./travel.js";

export function HistoryView({ place, historyKey }: { place: Place; historyKey: string }): JSX.Element {
  const isFile = historyKey.startsWith("file-");
  const changes = useChanges(isFile ? undefined : { process: historyKey });
  const travel = useTravel(historyKey);
  const point = pointHere();
  const timeline = useResource<Timeline>(url(`histories/${historyKey}`), changes);
  const known = timeline.value?.key === historyKey ? timeline.value : undefined;
  const version = known?.events ?? 0;
  const moment = useResource<Moment>(known && url(`histories/${historyKey}/moment`, point), version);
  const shown = known && moment.value && { timeline: known, point, moment: moment.value, travel, version };
  const error = timeline.error ?? moment.error;

  const waiting = error ? (
    <Blank title="This history cannot be shown">
      <Trouble error={error} />
      <a href={hrefOf({ process: known?.key, at: undefined, event: undefined })}>
        {known ? "Go to its end" : "Go to the latest process"}
      </a>
    </Blank>
  ) : (
    <Blank title="Reading the history…" />
  );
  return (
    <>
      <div class="history">
        {place.view === "flow" ? (
          <FlowView place={place} historyKey={historyKey} shown={shown} travel={travel} waiting={waiting} />
        ) : shown ? (
          <Inside key={historyKey} view={place.view} shown={shown} />
        ) : (
          waiting
        )}
      </div>
      {shown ? <TimelineBar shown={shown} settled={moment.fresh} /> : <div class="card timeline" />}
    </>
  );
}
