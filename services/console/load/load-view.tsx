// A load test: its settings, its figures as it runs, and where the time went once it has ended.
import "./load.css";
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { LoadTest } from "../../gateway/schemas/loads.js";
import { post, url, useAction, useResource } from "../api.js";
import { duration, grouped, sentence } from "../format.js";
import { useTicks } from "../live.js";
import { Blank, Icon, StateBadge, Trouble } from "../parts.js";
import { Chart } from "./chart.js";
import { ScenarioForm } from "./scenario-form.js";

const RUNNING_MS = 500;
/** Another page may start one. */
const IDLE_MS = 3_000;
const PERCENTILES = { p50: "teal", p90: "blue", p99: "violet", max: "pink" } as const;

export function LoadView(): JSX.Element {
  const [running, setRunning] = useState(false);
  const { busy, error, perform } = useAction();
  const ticks = useTicks(running ? RUNNING_MS : IDLE_MS);
  const test = useResource<LoadTest>(url("load-test"), `${ticks} ${busy}`).value;
  useEffect(() => setRunning(test?.state === "running"), [test]);
  return (
    <div class="load">
      <ScenarioForm
        running={running}
        onStart={(settings) => perform(() => post("load-test", settings))}
        onStop={() => perform(() => post("load-test/stop"))}
      />
      <div class="cards">
        <Trouble error={error || test?.error} />
        {test && test.state !== "none" && <Results test={test} />}
        {test?.state === "none" && (
          <div class="card grow">
            <Blank title="No load test has run">
              Generated processes call into shared libraries. Each link is timed from when its process wanted it until
              the log has it snapped.
            </Blank>
          </div>
        )}
      </div>
    </div>
  );
}

function Results({ test }: { test: LoadTest }): JSX.Element {
  const { intervals, result } = test;
  const seconds = intervals.map((each) => each.seconds);
  const rate = { label: "links a second", tone: "accent", values: intervals.map((each) => each.linksPerSecond) };
  const latencies = (Object.keys(PERCENTILES) as (keyof typeof PERCENTILES)[]).map((label) => ({
    label,
    tone: PERCENTILES[label],
    values: intervals.map(({ latencyMs }) => latencyMs[label] || null),
  }));
  return (
    <>
      <Figures test={test} />
      <div class="results">
        <div class="cards">
          <Chart title="Throughput" seconds={seconds} lines={[rate]} format={(value) => grouped(value ?? 0)} />
          <Chart
            title="Link latency"
            seconds={seconds}
            lines={latencies}
            format={(value) => duration(value).replace(/\.0+ /, " ")}
            logarithmic
          />
        </div>
        {result && <Timings result={result} />}
      </div>
    </>
  );
}

function Figures({ test: { state, fraction, links, finished, intervals, result } }: { test: LoadTest }): JSX.Element {
  const now = result ?? intervals.at(-1);
  const figures = {
    "links a second": grouped(now?.linksPerSecond ?? 0),
    "p50 latency": duration(now?.latencyMs.p50),
    "p99 latency": duration(now?.latencyMs.p99),
    "links snapped": grouped(links),
    "processes finished": grouped(finished),
  };
  return (
    <section class="card stack padded progress" aria-label="Figures">
      <div class="row">
        <StateBadge state={state !== "done" ? state : result?.passed ? "passed" : "failed"} />
        <progress class="grow" aria-label="Progress" value={fraction} />
        <span class="soft">{result ? `The whole run, ${duration(1000 * result.seconds)}` : "The latest interval"}</span>
      </div>
      <dl class="figures">
        {Object.entries(figures).map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
    </section>
  );
}

function Timings({ result }: { result: NonNullable<LoadTest["result"]> }): JSX.Element {
  return (
    <section class="card timings" aria-label="Timings">
      <header>
        <h2 class="grow">Where the time went</h2>
        <a class="button quiet small" href={url("load-test/report")} download="load-report.json">
          <Icon name="download" /> Report
        </a>
      </header>
      <div class="scroll">
        {[...result.problems, ...result.warnings].map((text) => (
          <p key={text} class="trouble">
            {sentence(text)}
          </p>
        ))}
        <table>
          <thead>
            <tr>
              <td />
              <th class="number">p50</th>
              <th class="number">p99</th>
            </tr>
          </thead>
          <tbody>
            {result.timings
              .filter(({ count }) => count > 0)
              .map(({ name, title, count, latencyMs }) => (
                <tr key={name} class={name.includes(".") ? "phase" : undefined} title={`${grouped(count)} samples`}>
                  <td>{title}</td>
                  <td class="number">{duration(latencyMs.p50)}</td>
                  <td class="number">{duration(latencyMs.p99)}</td>
                </tr>
              ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}
