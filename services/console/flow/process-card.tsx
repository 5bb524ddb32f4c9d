import type { JSX } from "preact";
import { Highlighted } from "../components/highlight.js";
import { StateBadge } from "../components/status.js";
import { formatInteger } from "../format.js";
import { Term } from "../manual/term.js";
import { hrefOf } from "../route.js";
import { OutputPanel } from "../timeline/output-panel.js";
import type { Replay } from "../timeline/replay.js";

/** @param brief an event has most of the room. */
export function ProcessCard({ replay, brief }: { replay: Replay; brief: boolean }): JSX.Element {
  const { timeline, moment, navigation } = replay;
  const { origin, faults, marks } = timeline;
  const firstLink = marks.find(({ kind }) => kind === "linkage");
  return (
    <section class="card grow process" aria-label="Process">
      <header>
        <h2 class="clip">
          {timeline.name} <span class="soft">process {timeline.process}</span>
        </h2>
        <span class="push" />
        {timeline.state === "suspended" && timeline.family.length === 0 && (
          <a href={hrefOf({ view: "write" })}>Resume…</a>
        )}
        <StateBadge state={timeline.state} />
      </header>
      {!brief && (
        <div class="stack padded overview">
          <dl class="metrics">
            {Object.entries(faults).map(([kind, count]) => (
              <div key={kind} class={`kind-${kind}`}>
                <dt>
                  <Term of={`${kind} faults`} />
                </dt>
                <dd>{formatInteger(count)}</dd>
              </div>
            ))}
          </dl>
          {origin && (
            <p>
              A what-if: it went on from {origin.process ? `process ${origin.process}` : "a history file"}, after{" "}
              {formatInteger(origin.at)} instructions.
            </p>
          )}
          <p class="soft" hidden={origin !== undefined}>
            A program is made of <Term of="segments" />, which name each other through <Term of="links" />. The first
            use of a link is a fault, and the linker <Term of="snaps" /> it. Each row is one step of such work, and each
            arrow leads from a cause to its effect.
          </p>
          {firstLink && (
            <button type="button" class="primary" onClick={() => navigation.jump({ event: firstLink.event })}>
              Follow the first linkage fault
            </button>
          )}
        </div>
      )}
      {brief && moment.source && (
        <a class="row at-line" href={hrefOf({ view: "process" })} title="See the process at this moment">
          <code>
            {moment.source.file}:{moment.source.line}
          </code>
          <code class="clip">
            <Highlighted text={moment.source.text.trim().replace(/\s+/, " ")} />
          </code>
        </a>
      )}
      <OutputPanel replay={replay} />
    </section>
  );
}
