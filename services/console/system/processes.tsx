import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ProcessList, ProcessSummary } from "../../gateway/schemas/programs.js";
import { url, useResource } from "../api.js";
import { Pager } from "../components/controls.js";
import { EmptyState, ErrorMessage, StateBadge } from "../components/status.js";
import { formatInteger } from "../format.js";
import { hrefOf } from "../route.js";

const ROWS = 100;
const DEEPEST_INDENT = 5;

export function ProcessesCard({ version }: { version: unknown }): JSX.Element {
  const [from, setFrom] = useState(0);
  const { value, error } = useResource<ProcessList>(url("processes", { from, limit: ROWS }), version);
  return (
    <section class="card" aria-label="Processes">
      <header>
        <h2 class="grow">Processes</h2>
        <Pager from={from} rows={ROWS} total={value?.total ?? 0} onChange={setFrom} />
      </header>
      <ErrorMessage error={error} />
      {value?.total === 0 ? (
        <EmptyState title="Nothing has run yet" />
      ) : (
        <div class="scroll">
          <table>
            <thead>
              <tr>
                <th>Process</th>
                <th>State</th>
                <th class="number">Instructions</th>
                <th class="number">Linkage</th>
                <th class="number">Segment</th>
                <th class="number">Page</th>
              </tr>
            </thead>
            <tbody>
              {asTrees(value?.processes ?? []).map(({ process, depth }) => (
                <Row key={process.id} process={process} depth={depth} />
              ))}
            </tbody>
          </table>
        </div>
      )}
    </section>
  );
}

/** Each daughter under its parent. */
function asTrees(processes: ProcessSummary[]): { process: ProcessSummary; depth: number }[] {
  const listed = new Set(processes.map(({ id }) => id));
  const tree = (process: ProcessSummary, depth: number): ReturnType<typeof asTrees> => [
    { process, depth },
    ...processes.filter(({ parent }) => parent === process.id).flatMap((daughter) => tree(daughter, depth + 1)),
  ];
  return processes.filter(({ parent }) => !listed.has(parent)).flatMap((each) => tree(each, each.parent ? 1 : 0));
}

function Row({ process, depth }: { process: ProcessSummary; depth: number }): JSX.Element {
  const { id, name, state, exitCode, detail, counts, parent } = process;
  return (
    <tr>
      <td class="who clip" style={{ "--depth": Math.min(depth, DEEPEST_INDENT) }}>
        {parent > 0 && (
          <span class="soft" title={`A daughter of process ${parent}`}>
            ↳{" "}
          </span>
        )}
        <a href={hrefOf({ view: "flow", process: `${id}` })}>
          {id} {name}
        </a>
        {parent === 0 && <span class="soft"> {process.workingDirectory}</span>}
      </td>
      <td title={detail}>
        <StateBadge state={state} exitCode={exitCode} />
      </td>
      {[counts.instructions, counts.linkageFaults, counts.segmentFaults, counts.pageFaults].map((count, at) => (
        <td key={at} class="number">
          {formatInteger(count)}
        </td>
      ))}
    </tr>
  );
}
