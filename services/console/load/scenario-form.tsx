import type { JSX } from "preact";
import { useContext, useState } from "preact/hooks";
import { SETTINGS, type SettingName } from "../../../libs/load/scenario/scenario.js";
import { submitHandler, ToggleGroup } from "../components/controls.js";
import { sentence } from "../format.js";
import { Site } from "../site/context.js";

export type Settings = Partial<Record<SettingName, number | boolean>>;

const MODELS = { steady: "Steady", arrivals: "Arrivals", burst: "Burst" };
type Model = keyof typeof MODELS;

const FIRST_SETTINGS: Record<Model, Settings> = {
  steady: { live: 50, duration: 10 },
  arrivals: { rate: 50, duration: 10 },
  burst: { processes: 500 },
};
/** Small enough to end within the static site's limit on a run. */
const FIRST_SETTINGS_ON_SITE: Record<Model, Settings> = {
  steady: { live: 5, duration: 1 },
  arrivals: { rate: 40, duration: 5 },
  burst: { processes: 100 },
};
const ABOUT: Record<Model, string> = {
  steady: "As each process ends, another starts.",
  arrivals: "Processes arrive on time, whether or not the system keeps up.",
  burst: "Every process starts at once.",
};
const LABELS: Partial<Record<SettingName, string>> = {
  live: "Processes alive",
  rate: "Arrivals a second",
  processes: "Processes",
  duration: "Seconds",
  segments: "Library segments",
  links: "Links a process",
  used: "Share of them used",
  skew: "Popularity skew",
  searchDepth: "Search depth",
  callDepth: "Call depth",
  eager: "Link eagerly",
  bound: "Bind the libraries",
  upgrade: "Replace one midway",
};
const WORKLOAD = (Object.keys(LABELS) as SettingName[]).filter(
  (name) => SETTINGS[name].group === "workload" || name === "eager",
);

interface Props {
  /** Those of the test whose results are beside the form. */
  shown: Settings;
  running: boolean;
  onStart(settings: Settings): void;
  onStop(): void;
}

const modelOf = ({ rate, processes, live }: Settings): Model =>
  rate ? "arrivals" : processes && !live ? "burst" : "steady";

export function ScenarioForm({ shown, running, onStart, onStop }: Props): JSX.Element {
  const [model, setModel] = useState(modelOf(shown));
  const firstSettings = useContext(Site) ? FIRST_SETTINGS_ON_SITE : FIRST_SETTINGS;
  const start = (values: Record<string, string>): void => {
    const given = Object.entries(values).map(([name, text]) => [name, text === "on" || Number(text)]);
    onStart(Object.fromEntries(given));
  };
  return (
    <form class="card" aria-label="Scenario" onSubmit={submitHandler(start)}>
      <header>
        <h2>Load test</h2>
      </header>
      <fieldset class="scroll stack padded scenario" disabled={running}>
        <ToggleGroup label="Model" options={MODELS} value={model} onChange={setModel} />
        <p class="soft">{ABOUT[model]}</p>
        {Object.entries(firstSettings[model]).map(([name, first]) => (
          <Field key={name} name={name as SettingName} first={shown[name as SettingName] ?? first} />
        ))}
        <h3 class="caption">Each process</h3>
        {WORKLOAD.map((name) => (
          <Field key={name} name={name} first={shown[name] ?? SETTINGS[name].default} />
        ))}
      </fieldset>
      <div class="stack padded">
        {running ? (
          <button key="stop" type="button" onClick={onStop}>
            Stop
          </button>
        ) : (
          <button key="start" type="submit" class="primary">
            Start
          </button>
        )}
      </div>
    </form>
  );
}

function Field({ name, first }: { name: SettingName; first: unknown }): JSX.Element {
  const { type, minimum, maximum, description } = SETTINGS[name];
  const numeric = { type: "number", required: true, min: minimum, max: maximum, defaultValue: `${first}` } as const;
  return (
    <label title={sentence(description)}>
      <span class="grow">{LABELS[name]}</span>
      <input
        name={name}
        {...(type === "boolean"
          ? { type: "checkbox", defaultChecked: first === true }
          : { ...numeric, step: type === "integer" ? 1 : "any" })}
      />
    </label>
  );
}
