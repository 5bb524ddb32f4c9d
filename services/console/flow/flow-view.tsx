// The fault flow: its filters, the sequence diagram, and the chosen event in words.
import "./flow.css";
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { LISTED_ROWS } from "../../../libs/limits.js";
import { messageOf } from "../../../libs/util/errors.js";
import type { EventWindow, FoundEvent, Kind, ToldEvent } from "../../gateway/schemas/events.js";
import type { ProcessList } from "../../gateway/schemas/programs.js";
import { ask, type Query, queryText, url, useResource } from "../api.js";
import { useKeys } from "../keys.js";
import { useChanges } from "../live.js";
import { go, type Place } from "../place.js";
import type { Shown } from "../timeline/replay.js";
import type { Travel } from "../timeline/travel.js";
import { Diagram } from "./diagram.js";
import { EventDetails } from "./event-details.js";
import { Filters } from "./filters.js";
import { ProcessCard } from "./process-card.js";

interface Props {
  place: Place;
  historyKey: string;
  /** Absent while the history is being read. The whole log can be browsed meanwhile. */
  shown: Shown | undefined;
  travel: Travel;
  waiting: JSX.Element;
}

export function FlowView({ place, historyKey, shown, travel, waiting }: Props): JSX.Element {
  const isFile = historyKey.startsWith("file-");
  const scope = isFile ? undefined : place.scope;
  const logChanges = useChanges(scope ? {} : undefined);
  const family = useResource<ProcessList>(
    scope === "family" ? url("processes", { family: historyKey, limit: LISTED_ROWS }) : undefined,
    logChanges,
  );
  const members = family.value?.processes.map(({ id }) => id) ?? [historyKey];
  const whose: Query = scope === "all" ? {} : scope === "family" ? { process: members } : { history: historyKey };
  const kinds = place.kinds?.split(",") as Kind[] | undefined;
  const filter: Query = { ...whose, kind: kinds, segment: place.segment, traced: kinds ? undefined : true };
  const version = scope ? logChanges : (shown?.version ?? 0);

  // An event of no process, such as an install, has no point on any timeline.
  const [aside, setAside] = useState<string>();
  const [news, setNews] = useState("");
  useEffect(() => setAside(undefined), [place.at, place.event, scope]);
  useEffect(() => setNews(""), [historyKey, scope, version]);
  const chosenId = aside ?? place.event ?? (place.at === undefined ? undefined : shown?.moment.lastEvent);
  const found = useResource<FoundEvent>(chosenId && url(`events/${chosenId}`, filter)).value;

  const choose = ({ id, process }: Pick<ToldEvent, "id" | "process">): void => {
    setAside(process ? undefined : id);
    if (process && scope && String(process) !== historyKey) go({ process: String(process), event: id });
    else if (process) travel.jump({ event: id });
  };
  const toFirstError = async (): Promise<void> => {
    setNews("Searching…");
    const errors = await ask<EventWindow>(url("events", { ...whose, kind: "error", limit: 1 })).catch(messageOf);
    setNews(typeof errors === "string" ? errors : errors.total === 0 ? "No errors" : "");
    if (typeof errors === "string" || errors.total === 0) return;
    go({ segment: undefined, kinds: kinds && [...new Set([...kinds, "error"])].join() });
    choose(errors.events[0]);
  };
  useKeys({ e: toFirstError });

  return (
    <>
      <section class="card" aria-label="Fault flow">
        <Filters place={place} shown={shown} news={news} onFirstError={toFirstError} />
        {scope || shown ? (
          <Diagram key={queryText(filter)} filter={filter} version={version} now={found?.position} choose={choose} />
        ) : (
          waiting
        )}
      </section>
      <div class="cards">
        {found && <EventDetails found={found} choose={choose} />}
        {shown && <ProcessCard shown={shown} brief={found !== undefined} />}
      </div>
    </>
  );
}
