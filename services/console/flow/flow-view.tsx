// The fault flow: its filters, the sequence diagram, and the chosen event in words.
import "./flow.css";
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { LISTED_ROWS } from "../../../libs/limits.js";
import { messageOf } from "../../../libs/util/errors.js";
import type { DescribedEvent, EventWindow, FoundEvent } from "../../gateway/schemas/events.js";
import type { ProcessList } from "../../gateway/schemas/programs.js";
import { fetchJson, type Query, queryText, url, useResource } from "../api.js";
import { useChangeCount } from "../hooks/refresh.js";
import { useShortcuts } from "../hooks/shortcuts.js";
import { isFileKey, navigate, type Route } from "../route.js";
import type { Navigation } from "../timeline/navigation.js";
import type { Replay } from "../timeline/replay.js";
import { Diagram } from "./diagram.js";
import { EventDetails } from "./event-details.js";
import { Filters, kindsOf } from "./filters.js";
import { FlowPlayer } from "./player.js";
import { ProcessCard } from "./process-card.js";

interface Props {
  route: Route;
  historyKey: string;
  /** Absent while the history is being read. The whole log can be browsed meanwhile. */
  replay: Replay | undefined;
  navigation: Navigation;
  placeholder: JSX.Element;
}

export function FlowView({ route, historyKey, replay, navigation, placeholder }: Props): JSX.Element {
  const isFile = isFileKey(historyKey);
  const scope = isFile ? undefined : route.scope;
  const logChanges = useChangeCount(scope ? {} : undefined);
  const family = useResource<ProcessList>(
    scope === "family" ? url("processes", { family: historyKey, limit: LISTED_ROWS }) : undefined,
    logChanges,
  );
  const members = family.value?.processes.map(({ id }) => id) ?? [historyKey];
  const scopeFilter: Query = scope === "all" ? {} : scope === "family" ? { process: members } : { history: historyKey };
  const kinds = kindsOf(route).length > 0 ? kindsOf(route) : undefined;
  const filter: Query = { ...scopeFilter, kind: kinds, segment: route.segment, traced: kinds ? undefined : true };
  const version = scope ? logChanges : (replay?.version ?? 0);

  // An event of no process, such as an install, has no point on any timeline.
  const [systemEventId, setSystemEventId] = useState<string>();
  const [status, setStatus] = useState("");
  useEffect(() => setSystemEventId(undefined), [route.at, route.event, scope]);
  useEffect(() => setStatus(""), [historyKey, scope, version, route.event]);
  const chosenId = systemEventId ?? route.event ?? (route.at === undefined ? undefined : replay?.moment.lastEvent);
  const found = useResource<FoundEvent>(chosenId && url(`events/${chosenId}`, filter)).value;

  const choose = ({ id, process }: Pick<DescribedEvent, "id" | "process">, gesture?: string): void => {
    setSystemEventId(process ? undefined : id);
    if (process && scope && String(process) !== historyKey) navigate({ process: String(process), event: id }, gesture);
    else if (process) navigation.jump({ event: id }, gesture);
  };
  const toFirstError = async (): Promise<void> => {
    setStatus("Searching…");
    const errors = await fetchJson<EventWindow>(url("events", { ...scopeFilter, kind: "error", limit: 1 })).catch(
      messageOf,
    );
    setStatus(typeof errors === "string" ? errors : errors.total === 0 ? "No errors" : "");
    if (typeof errors === "string" || errors.total === 0) return;
    navigate({ segment: undefined, kinds: kinds && [...new Set([...kinds, "error"])].join() });
    choose(errors.events[0]);
  };
  useShortcuts({ e: toFirstError });

  return (
    <>
      <section class="card flow" aria-label="Fault flow">
        <Filters route={route} replay={replay}>
          <button type="button" class="quiet first-error" title="First error (e)" onClick={toFirstError}>
            First error
          </button>
          <span class="grow soft clip" role="status">
            {status}
          </span>
          <FlowPlayer filter={filter} current={chosenId} choose={(event) => choose(event, "steps")} />
        </Filters>
        {scope || replay ? (
          <Diagram key={queryText(filter)} filter={filter} version={version} now={found?.position} choose={choose} />
        ) : (
          placeholder
        )}
      </section>
      <div class="cards">
        {found && <EventDetails found={found} filter={filter} version={version} choose={choose} />}
        {replay && <ProcessCard replay={replay} brief={found !== undefined} />}
      </div>
    </>
  );
}
