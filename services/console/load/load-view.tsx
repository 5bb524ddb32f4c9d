// A load test: its settings, its figures as it runs, and where the time went once it has ended.
import "./load.css";
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { LoadTest } from "../../gateway/schemas/load-test.js";
import { post, url, useAction, useResource } from "../api.js";
import { DownloadButton } from "../components/files.js";
import { EmptyState, ErrorMessage, StateBadge } from "../components/status.js";
import { formatDuration, formatInteger, sentence } from "../format.js";
import { usePollCount } from "../hooks/refresh.js";
import { Causes } from "./causes.js";
import { Chart } from "./chart.js";
import { ScenarioForm } from "./scenario-form.js";

const RUNNING_MS = 500;
/** Another page may start one. */
const IDLE_MS = 3_000;
const PERCENTILES = { p50: "teal", p90: "blue", p99: "violet", max: "pink" } as const;

export function LoadView(): JSX.Element {
  const [running, setRunning] = useState(false);
  const { busy, error, run } = useAction();
  const ticks = usePollCount(running ? RUNNING_MS : IDLE_MS);
  const test = useResource<LoadTest>(url("load-test"), `${ticks} ${busy}`).value;
  useEffect(() => setRunning(test?.state === "running"), [test]);
  return (
    <div class="load">
      <ScenarioForm
        key={JSON.stringify(test?.settings ?? {})}
        shown={test?.settings ?? {}}
        running={running}
        onStart={(settings) => run(() => post("load-test", settings))}
        onStop={() => run(() => post("load-test/stop"))}
      />
      <div class="cards">
        <ErrorMessage error={error || test?.error} />
        {test && test.state !== "none" && <Results test={test} />}
        {test?.state === "none" && (
          <div class="card grow">
            <EmptyState title="No load test has run">
              Generated processes call into shared libraries. Each link is timed from when its process wanted it until
              the log has it snapped.
            </EmptyState>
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
      <Metrics test={test} />
      <div class="results">
        <div class="cards">
          <Chart title="Throughput" seconds={seconds} lines={[rate]} format={(value) => formatInteger(value ?? 0)} />
          <Chart
            title="Link latency"
            seconds={seconds}
            lines={latencies}
            format={(value) => formatDuration(value).replace(/\.0+ /, " ")}
            logarithmic
          />
        </div>
        {result && <Timings result={result} />}
      </div>
    </>
  );
}

function Metrics({ test: { state, fraction, links, finished, intervals, result } }: { test: LoadTest }): JSX.Element {
  const now = result ?? intervals.at(-1);
  const metrics = {
    "links a second": formatInteger(now?.linksPerSecond ?? 0),
    "p50 latency": formatDuration(now?.latencyMs.p50),
    "p99 latency": formatDuration(now?.latencyMs.p99),
    "links snapped": formatInteger(links),
    "processes finished": formatInteger(finished),
  };
  return (
    <section class="card stack padded progress" aria-label="Figures">
      <div class="row">
        <StateBadge state={state !== "done" ? state : result?.passed ? "passed" : "failed"} />
        <progress class="grow" aria-label="Progress" value={fraction} />
        <span class="soft">
          {result ? `The whole run, ${formatDuration(1000 * result.seconds)}` : "The latest interval"}
        </span>
      </div>
      <dl class="metrics">
        {Object.entries(metrics).map(([name, value]) => (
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
        <DownloadButton class="quiet small" href={url("load-test/report")} name="load-report.json">
          Report
        </DownloadButton>
      </header>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keys scroll it */}
      <div class="scroll" tabIndex={0}>
        {[...result.problems, ...result.warnings].map((text) => (
          <p key={text} class="error-message">
            {sentence(text)}
          </p>
        ))}
        <Causes result={result} />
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
                <tr
                  key={name}
                  class={name.includes(".") ? "phase" : undefined}
                  title={`${formatInteger(count)} samples`}
                >
                  <td>{title}</td>
                  <td class="number">{formatDuration(latencyMs.p50)}</td>
                  <td class="number">{formatDuration(latencyMs.p99)}</td>
                </tr>
              ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}
