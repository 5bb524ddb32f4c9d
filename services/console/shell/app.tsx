// The frame round every view: the bar at the top, and a banner for any service that is down.
import "./shell.css";
import type { ComponentType, JSX } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import type { Health } from "../../gateway/schemas/system.js";
import { type Resource, url, useResource } from "../api.js";
import { EmptyState } from "../components/status.js";
import { sentence } from "../format.js";
import { usePollCount } from "../hooks/refresh.js";
import { useShortcuts } from "../hooks/shortcuts.js";
import icon from "../icon.svg";
import { LessonsView } from "../lessons/lessons-view.js";
import { currentRoute, hrefOf, isHistoryKey, navigate, type Route, useRoute, VIEWS, type View } from "../route.js";
import { Site } from "../site/context.js";
import { SystemView } from "../system/system-view.js";
import { HistoryView } from "./history-view.js";
import { MoreMenu } from "./more-menu.js";
import { ProcessPicker } from "./process-picker.js";

const HEALTH_MS = 2_000;
const VIEW_NAMES = Object.keys(VIEWS) as View[];

// The editor, the charts and the manual are most of the page's code, so they are fetched when they are first shown.
const WriteView = lazy(async () => (await import("../write/write-view.js")).WriteView);
const LoadView = lazy(async () => (await import("../load/load-view.js")).LoadView);
const ManualView = lazy(async () => (await import("../manual/manual-view.js")).ManualView);

export function App(): JSX.Element {
  const route = useRoute();
  const site = useContext(Site);
  const ticks = usePollCount(HEALTH_MS);
  const health = useResource<Health>(url("health"), ticks);
  const latest = useResource<{ process: number }>(route.process ? undefined : url("processes/latest"), ticks);

  useEffect(() => {
    // The route may have changed since this was rendered.
    const now = currentRoute();
    if (latest.value?.process && !now.process) navigate({ ...now, process: String(latest.value.process) });
  }, [latest.value]);
  useEffect(() => {
    document.title = `${VIEWS[route.view]} · ge636`;
  }, [route.view]);
  useShortcuts(Object.fromEntries(VIEW_NAMES.map((view, at) => [at + 1, () => navigate({ view })])));

  return (
    <>
      <header class="top">
        <h1>
          <img src={icon} alt="" /> ge636
        </h1>
        <nav aria-label="Views">
          {VIEW_NAMES.map((view) => (
            <a key={view} href={hrefOf({ view })} aria-current={view === route.view && "page"}>
              {VIEWS[view]}
            </a>
          ))}
        </nav>
        {route.view !== "lessons" && <ProcessPicker chosen={route.process} version={health.value?.log.sequence} />}
        {site?.share}
        <MoreMenu />
      </header>
      <OutageBanner health={health} />
      {site?.notices}
      <main>
        <Body route={route} health={health} nothingRan={latest.value?.process === 0} />
      </main>
    </>
  );
}

function Body({ route, health, nothingRan }: { route: Route; health: Resource<Health>; nothingRan: boolean }) {
  if (route.view === "write") return <WriteView route={route} />;
  if (route.view === "load") return <LoadView route={route} />;
  if (route.view === "system") return <SystemView health={health} />;
  if (route.view === "lessons") return <LessonsView route={route} />;
  if (route.view === "manual") return <ManualView route={route} />;
  if (route.process && !isHistoryKey(route.process)) {
    return (
      <EmptyState title="This address names no process">
        <p>A process is named by its number, counted from 1.</p>
        <a href={hrefOf({ process: undefined })}>Go to the latest process</a>
      </EmptyState>
    );
  }
  if (route.process) return <HistoryView route={route} historyKey={route.process} />;
  return nothingRan ? (
    <EmptyState title="Nothing has run yet">
      <p>Run a program, and each of its faults will be drawn here.</p>
      <a class="button primary" href={hrefOf({ view: "write" })}>
        Pick an example
      </a>
    </EmptyState>
  ) : null;
}

function OutageBanner({ health: { value, error } }: { health: Resource<Health> }): JSX.Element | null {
  const unhealthy = value?.services.filter(({ up, detail }) => !up || detail) ?? [];
  const status =
    error ??
    (value?.log.up === false
      ? "the log (nats-server) is down"
      : unhealthy
          .map(({ name, up, detail }) => `the ${name} service is ${up ? "held up" : "down"}: ${detail}`)
          .join("; "));
  return status ? (
    <p class="outage" role="alert">
      <strong>{sentence(status)}</strong> The page will carry on by itself once that is over.
    </p>
  ) : null;
}

function lazy(load: () => Promise<ComponentType<{ route: Route }>>): ComponentType<{ route: Route }> {
  let View: ComponentType<{ route: Route }> | undefined;
  return (props) => {
    const [outcome, setOutcome] = useState("");
    useEffect(() => {
      load().then(
        (loaded) => {
          View = loaded;
          setOutcome("loaded");
        },
        () => setOutcome("failed"),
      );
    }, []);
    if (View) return <View {...props} />;
    return outcome === "failed" ? (
      <EmptyState title="This view could not be fetched">
        <button type="button" onClick={() => location.reload()}>
          Reload the page
        </button>
      </EmptyState>
    ) : null;
  };
}
