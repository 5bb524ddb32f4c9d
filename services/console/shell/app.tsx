// The frame round every view: the bar at the top, and word of any service that is down.
import "./shell.css";
import type { ComponentType, JSX } from "preact";
import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import type { Health } from "../../gateway/schemas/system.js";
import { type Resource, url, useResource } from "../api.js";
import { sentence } from "../format.js";
import icon from "../icon.svg";
import { useKeys } from "../keys.js";
import { useTicks } from "../live.js";
import { Blank, IconButton } from "../parts.js";
import { go, hrefOf, type Place, usePlace, VIEWS, type View } from "../place.js";
import { useStored } from "../stored.js";
import { SystemView } from "../system/system-view.js";
import { HistoryView } from "../timeline/history-view.js";
import { KeyHelp } from "./key-help.js";
import { OpenHistory, ProcessPicker } from "./process-picker.js";

const HEALTH_MS = 2_000;
const VIEW_NAMES = Object.keys(VIEWS) as View[];

// The editor and the charts are most of the page's code, so they are fetched when they are first shown.
const WriteView = deferred(async () => (await import("../write/write-view.js")).WriteView);
const LoadView = deferred(async () => (await import("../load/load-view.js")).LoadView);

export function App(): JSX.Element {
  const place = usePlace();
  const ticks = useTicks(HEALTH_MS);
  const health = useResource<Health>(url("health"), ticks);
  const latest = useResource<{ process: number }>(place.process ? undefined : url("processes/latest"), ticks);
  const [helping, setHelping] = useState(false);
  const switchTheme = useTheme();

  useEffect(() => {
    if (latest.value?.process) go({ ...place, process: String(latest.value.process) });
  }, [latest.value]);
  useEffect(() => {
    document.title = `${VIEWS[place.view]} · ge636`;
  }, [place.view]);
  useKeys({
    ...Object.fromEntries(VIEW_NAMES.map((view, at) => [at + 1, () => go({ view })])),
    "?": () => setHelping(true),
  });

  return (
    <>
      <header class="top">
        <h1>
          <img src={icon} alt="" /> ge636
        </h1>
        <nav aria-label="Views">
          {VIEW_NAMES.map((view) => (
            <a key={view} href={hrefOf({ view })} aria-current={view === place.view && "page"}>
              {VIEWS[view]}
            </a>
          ))}
        </nav>
        <ProcessPicker chosen={place.process} version={health.value?.log.sequence} />
        <OpenHistory />
        <IconButton icon="keys" label="Keys" hint="?" onClick={() => setHelping(true)} />
        <IconButton icon="theme" label="Light or dark" onClick={switchTheme} />
      </header>
      <Outage health={health} />
      <main>
        <Body place={place} health={health} nothingRan={latest.value?.process === 0} />
      </main>
      {helping && <KeyHelp onClose={() => setHelping(false)} />}
    </>
  );
}

function Body({ place, health, nothingRan }: { place: Place; health: Resource<Health>; nothingRan: boolean }) {
  if (place.view === "write") return <WriteView place={place} />;
  if (place.view === "load") return <LoadView place={place} />;
  if (place.view === "system") return <SystemView health={health} />;
  if (place.process) return <HistoryView place={place} historyKey={place.process} />;
  return nothingRan ? (
    <Blank title="Nothing has run yet">
      <p>Run a program, and each of its faults will be drawn here.</p>
      <a class="button primary" href={hrefOf({ view: "write" })}>
        Pick an example
      </a>
    </Blank>
  ) : null;
}

function Outage({ health: { value, error } }: { health: Resource<Health> }): JSX.Element | null {
  const ailing = value?.services.filter(({ up, detail }) => !up || detail) ?? [];
  const news =
    error ??
    (value?.log.up === false
      ? "the log (nats-server) is down"
      : ailing
          .map(({ name, up, detail }) => `the ${name} service is ${up ? "held up" : "down"}: ${detail}`)
          .join("; "));
  return news ? (
    <p class="outage" role="alert">
      <strong>{sentence(news)}</strong> The page will carry on by itself once that is over.
    </p>
  ) : null;
}

/** The theme follows the system's until the user switches it. */
function useTheme(): () => void {
  const [theme, setTheme] = useStored("theme", "");
  useLayoutEffect(() => {
    document.documentElement.style.colorScheme = theme;
  }, [theme]);
  return () => {
    const dark = theme ? theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    setTheme(dark ? "light" : "dark");
  };
}

function deferred(load: () => Promise<ComponentType<{ place: Place }>>): ComponentType<{ place: Place }> {
  let View: ComponentType<{ place: Place }> | undefined;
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
    return outcome === "failed" ? <Blank title="This view could not be fetched">Reload the page.</Blank> : null;
  };
}
