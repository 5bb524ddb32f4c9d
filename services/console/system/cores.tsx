// Each core's frames, gathered by owner.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { counted } from "../../../libs/util/text.js";
import type { Cores } from "../../gateway/schemas/system.js";
import { url, useResource } from "../api.js";
import { ErrorMessage } from "../components/status.js";
import { formatInteger } from "../format.js";
import { Term } from "../manual/term.js";
import { hrefOf } from "../route.js";
import { SetUpButton } from "./set-up-dialog.js";

type Core = Cores["cores"][number];
type Frame = Core["frames"][number];

const SHOWN_FRAMES = 300;
const FRAMES_PER_OWNER = 12;
const TONES = ["blue", "teal", "amber", "pink", "good"];

export function CoresCard({ version }: { version: unknown }): JSX.Element {
  const { value, error } = useResource<Cores>(url("cores", { frames: SHOWN_FRAMES }), version);
  return (
    <section class="card" aria-label="Core">
      <header>
        <h2>
          <Term of="core">Core</Term> now
        </h2>
        <a class="push clip" href={hrefOf({ view: "flow", panel: "core" })}>
          Follow it in time
        </a>
        <SetUpButton version={version} />
      </header>
      <ErrorMessage error={error} />
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keys scroll it */}
      <div class="scroll stack padded" tabIndex={0}>
        {value && (
          <p class="soft">
            {formatInteger(value.pageWords)}-word pages · {value.replacement} replacement
          </p>
        )}
        {value?.cores.map((core) => (
          <CoreFrames key={core.core} core={core} />
        ))}
      </div>
    </section>
  );
}

function CoreFrames({ core: { core, corePages, usedPages, frames } }: { core: Core }): JSX.Element {
  const owners = [...new Set(frames.map(({ owner }) => owner))].sort((a, b) => a - b);
  return (
    <div class="stack core">
      <div class="row">
        <h3>cpu{core}</h3>
        <progress class="grow" aria-label="Frames in use" max={corePages} value={usedPages} />
        <span class="soft">
          {formatInteger(usedPages)} of {counted(corePages, "frame")}
        </span>
      </div>
      {owners.map((owner) => (
        <OwnerFrames key={owner} owner={owner} frames={frames.filter((frame) => frame.owner === owner)} />
      ))}
      {usedPages > frames.length && <p class="soft">and {counted(usedPages - frames.length, "more frame")}</p>}
    </div>
  );
}

function OwnerFrames({ owner, frames }: { owner: number; frames: Frame[] }): JSX.Element {
  const [all, setAll] = useState(false);
  const sorted = frames.toSorted((a, b) => a.segment.localeCompare(b.segment) || a.page - b.page);
  const shown = all ? sorted : sorted.slice(0, FRAMES_PER_OWNER);
  return (
    <div style={{ "--tone": `var(--${owner ? TONES[owner % TONES.length] : "violet"})` }}>
      <h4 class="caption">{owner ? `Process ${owner}` : "Shared, with how many use each"}</h4>
      <ul class="frames">
        {shown.map((frame) => (
          <Tile key={frame.frame} frame={frame} />
        ))}
      </ul>
      {shown.length < sorted.length && (
        <button type="button" class="quiet small" onClick={() => setAll(true)}>
          Show {sorted.length - shown.length} more
        </button>
      )}
    </div>
  );
}

function Tile({ frame: { frame, segment, page, owner, users = 0, holders } }: { frame: Frame }): JSX.Element {
  const sharing = holders.length > 0 ? `held by ${holders.join(", ")}` : counted(users, "user");
  const sharers = Math.max(users, holders.length);
  const isShared = !owner || holders.length > 0;
  return (
    <li
      class={isShared ? "shared" : undefined}
      title={`Frame ${frame}: ${segment} page ${page}${isShared ? `, ${sharing}` : ""}`}
    >
      <code class="row">
        <span class="clip">{segment}</span> <span class="push soft">p{page}</span>
      </code>
      <small class="row">
        frame {frame} {isShared && <b class="push">{sharers ? `×${sharers}` : "idle"}</b>}
      </small>
    </li>
  );
}
