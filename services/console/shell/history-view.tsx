// The three views of one history, above the timeline that drives them.
import "../timeline/timeline.css";
import type { JSX } from "preact";
import type { Moment, Timeline } from "../../gateway/schemas/histories.js";
import type { Found } from "../../gateway/schemas/queries.js";
import { url, useResource } from "../api.js";
import { EmptyState, ErrorMessage } from "../components/status.js";
import { FlowView } from "../flow/flow-view.js";
import { useChangeCount } from "../hooks/refresh.js";
import { Inspector } from "../inspector/inspector.js";
import { FindPanel } from "../queries/find-panel.js";
import { useLongAnswer } from "../queries/long-answer.js";
import { ProfileView } from "../queries/profile-view.js";
import { searchUrl } from "../queries/question.js";
import { hrefOf, isFileKey, type Route } from "../route.js";
import { WhatIfComparison } from "../timeline/comparison.js";
import { currentPoint, useNavigation } from "../timeline/navigation.js";
import { TimelineBar } from "../timeline/timeline-bar.js";

export function HistoryView({ route, historyKey }: { route: Route; historyKey: string }): JSX.Element {
  const isFile = isFileKey(historyKey);
  const changes = useChangeCount(isFile ? undefined : { process: historyKey });
  const navigation = useNavigation(historyKey);
  const point = currentPoint();
  const timeline = useResource<Timeline>(url(`histories/${historyKey}`), changes);
  const known = timeline.value?.key === historyKey ? timeline.value : undefined;
  const version = known?.events ?? 0;
  const moment = useResource<Moment>(known && url(`histories/${historyKey}/moment`, point), version);
  const search = useLongAnswer<Found>(known && !route.profile ? searchUrl(historyKey, route) : undefined);
  const replay = known && moment.value && { timeline: known, point, moment: moment.value, navigation, version, search };
  const original = known?.origin && (known.origin.process ? `${known.origin.process}` : route.original);
  const error = timeline.error ?? moment.error;

  const placeholder = error ? (
    <EmptyState title="This history cannot be shown">
      <ErrorMessage error={error} />
      <a href={hrefOf({ process: known?.key, at: undefined, event: undefined })}>
        {known ? "Go to its end" : "Go to the latest process"}
      </a>
    </EmptyState>
  ) : (
    <EmptyState title="Reading the history…" />
  );
  return (
    <>
      {replay && original && <WhatIfComparison key={historyKey} replay={replay} original={original} />}
      <div class="history">
        {route.profile && known ? (
          <ProfileView key={historyKey} timeline={known} zoom={route.profile} />
        ) : route.view === "flow" ? (
          <FlowView
            route={route}
            historyKey={historyKey}
            replay={replay}
            navigation={navigation}
            placeholder={placeholder}
          />
        ) : replay ? (
          <Inspector key={historyKey} view={route.view} replay={replay} />
        ) : (
          placeholder
        )}
      </div>
      {replay && route.find && !route.profile && <FindPanel replay={replay} question={route} />}
      {replay ? <TimelineBar replay={replay} settled={moment.fresh} /> : <div class="card timeline" />}
    </>
  );
}
