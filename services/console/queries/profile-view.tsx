// Where a history's instructions went: a flame graph, the procedures, and the price of the memo's conventions.
import "./profile.css";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Timeline } from "../../gateway/schemas/histories.js";
import type { ProfileAnswer } from "../../gateway/schemas/queries.js";
import { url } from "../api.js";
import { DownloadButton } from "../components/files.js";
import { IconButton } from "../components/icons.js";
import { EmptyState, ErrorMessage } from "../components/status.js";
import { formatInteger, formatShare } from "../format.js";
import { hrefOf, navigate } from "../route.js";
import { FlameGraph } from "./flame-graph.js";
import { StopOrRepeat, useLongAnswer } from "./long-answer.js";
import { callsOf } from "./question.js";

type Procedure = ProfileAnswer["procedures"][number];

const CONVENTIONS = { call: "CALL", save: "SAVE", return: "RETURN", lists: "Building lists" } as const;
const COLUMNS = {
  Calls: ({ calls }: Procedure) => calls,
  Own: ({ instructions }: Procedure) => instructions,
  Inclusive: ({ inclusive }: Procedure) => inclusive,
  Faults: ({ faults }: Procedure) => faults.linkage + faults.segment + faults.page,
};

/** @param zoom a frame's id, or "all". */
export function ProfileView({ timeline, zoom }: { timeline: Timeline; zoom: string }): JSX.Element {
  const path = `histories/${timeline.key}/profile`;
  const answer = useLongAnswer<ProfileAnswer>(url(path, { frame: zoom === "all" ? undefined : zoom }));
  // The graph stays while a zoom is fetched, so that nothing flickers and the focus is kept.
  const profile = answer.latest;
  const status = answer.busy ? "Counting every instruction…" : answer.error ? "No profile can be shown" : "Stopped";
  return (
    <div class="profile">
      <section class="card" aria-label="Profile" aria-busy={answer.busy}>
        <header>
          <h2>Profile</h2>
          <p class="soft grow clip">{profile && `${formatInteger(profile.instructions)} instructions`}</p>
          <StopOrRepeat answer={answer} last={timeline.last} />
          {profile && (
            <DownloadButton
              class="small quiet"
              href={url(`${path}/folded`, { merged: !profile.stacksFit })}
              name={`process-${timeline.process}.folded`}
            >
              {profile.stacksFit ? "Folded stacks" : "Merged stacks"}
            </DownloadButton>
          )}
          <IconButton icon="close" label="Close the profile" onClick={() => navigate({ profile: undefined })} />
        </header>
        {!profile && (
          <EmptyState title={status}>
            <ErrorMessage error={answer.error} />
            {answer.error && zoom !== "all" && <a href={hrefOf({ profile: "all" })}>Show the whole profile</a>}
          </EmptyState>
        )}
        {profile?.instructions === 0 && <EmptyState title="No instruction has run" />}
        {profile && profile.instructions > 0 && <FlameGraph profile={profile} isZoomed={zoom !== "all"} />}
      </section>
      {profile && profile.instructions > 0 && (
        <>
          <Procedures profile={profile} />
          <Conventions profile={profile} />
        </>
      )}
    </div>
  );
}

function Procedures({ profile }: { profile: ProfileAnswer }): JSX.Element {
  const { procedures, procedureCount, instructions: total } = profile;
  const [order, setOrder] = useState<keyof typeof COLUMNS>("Own");
  const sorted = procedures.toSorted((one, other) => COLUMNS[order](other) - COLUMNS[order](one));
  const withShare = (count: number): JSX.Element => (
    <td class="number">
      {formatInteger(count)} <span class="soft share">{formatShare(count, total)}</span>
    </td>
  );
  return (
    <section class="card procedures" aria-label="Procedures">
      <div class="scroll">
        <table>
          <thead>
            <tr>
              <th>Procedure</th>
              {(Object.keys(COLUMNS) as (keyof typeof COLUMNS)[]).map((column) => (
                <th key={column} class="number" aria-sort={column === order ? "descending" : undefined}>
                  <button type="button" class="bare" title="Most first" onClick={() => setOrder(column)}>
                    {column}
                  </button>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {sorted.map((each) => (
              <tr key={each.name}>
                <td class="mono clip">
                  <a href={hrefOf(callsOf(each))} title={`List the calls of ${each.name}`}>
                    {each.name}
                  </a>
                </td>
                <td class="number">{formatInteger(each.calls)}</td>
                {withShare(each.instructions)}
                {withShare(each.inclusive)}
                <td class="number">
                  {Object.entries(each.faults)
                    .filter(([, count]) => count > 0)
                    .map(([kind, count]) => (
                      <span key={kind} class={`badge kind-${kind}`}>
                        {formatInteger(count)} {kind}
                      </span>
                    ))}
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {procedureCount > procedures.length && (
        <p class="cut-note">{formatInteger(procedureCount - procedures.length)} more ran less, and are not listed.</p>
      )}
    </section>
  );
}

function Conventions({ profile: { conventions, instructions } }: { profile: ProfileAnswer }): JSX.Element {
  const all = Object.values(conventions).reduce((sum, count) => sum + count);
  return (
    <section class="card conventions" aria-label="Conventions">
      <header>
        <h2 class="grow">Spent on conventions</h2>
        <strong>{formatShare(all, instructions)}</strong>
      </header>
      <ul class="padded">
        {(Object.keys(CONVENTIONS) as (keyof typeof CONVENTIONS)[]).map((key) => (
          <li key={key} title={`${formatInteger(conventions[key])} instructions`}>
            <span>{CONVENTIONS[key]}</span>
            <progress aria-hidden="true" max={instructions} value={conventions[key]} />
            <span>{formatShare(conventions[key], instructions)}</span>
          </li>
        ))}
      </ul>
    </section>
  );
}
