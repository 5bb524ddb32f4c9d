// The directory tree. A directory is listed when it is opened.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { LISTED_ROWS } from "../../../libs/limits.js";
import { counted } from "../../../libs/util/text.js";
import type { Listing } from "../../gateway/schemas/system.js";
import { post, url, useResource } from "../api.js";
import { Pager } from "../components/controls.js";
import { FormDialog } from "../components/form-dialog.js";
import { IconButton } from "../components/icons.js";
import { ErrorMessage } from "../components/status.js";

type Entry = Listing["entries"][number];

/** The newest entry of a directory opens by itself, and so does every entry of a small one. */
const OPENED_ENTRIES = 3;

export function removeEntry({ path, kind, versions }: Entry): Promise<unknown> {
  // Segments of several classes may share a name.
  return post("directory/remove", { path: kind === "segment" ? `${path}:${versions[0].segmentClass}` : path });
}

export function DirectoryCard({ version }: { version: unknown }): JSX.Element {
  return (
    <section class="card" aria-label="Directory">
      <header>
        <h2>Directory</h2>
      </header>
      <div class="scroll tree">
        <Entries path="/" version={version} depth={0} />
      </div>
    </section>
  );
}

function Entries({ path, version, depth }: { path: string; version: unknown; depth: number }): JSX.Element {
  const [from, setFrom] = useState(0);
  const [doomed, setDoomed] = useState<Entry>();
  const { value, error } = useResource<Listing>(url("directory", { path, from }), `${version} ${doomed?.path}`);
  const entries = value?.entries ?? [];
  const opens = (entry: Entry): boolean =>
    entry.kind === "directory" && depth < 2 && (entries.length <= OPENED_ENTRIES || entry === entries.at(-1));
  return (
    <>
      <ErrorMessage error={error} />
      <ul>
        {entries.map((entry) => (
          <li key={entry.path + entry.kind + entry.versions[0]?.segmentClass}>
            <Node entry={entry} version={version} depth={depth} firstOpen={opens(entry)} />
            {depth > 0 && <IconButton icon="close" label={`Remove ${entry.path}`} onClick={() => setDoomed(entry)} />}
          </li>
        ))}
        {value?.total === 0 && <li class="soft leaf">empty</li>}
      </ul>
      <Pager from={from} rows={LISTED_ROWS} total={value?.total ?? 0} onChange={setFrom} />
      {doomed && (
        <FormDialog
          title={`Remove ${doomed.path}?`}
          action="Remove"
          onSubmit={() => removeEntry(doomed)}
          onClose={() => setDoomed(undefined)}
        >
          <p>
            {doomed.kind === "directory" && "All that is in it goes too. "}A process that has linked to it keeps what it
            has, and histories stay whole.
          </p>
        </FormDialog>
      )}
    </>
  );
}

function Node(props: { entry: Entry; version: unknown; depth: number; firstOpen: boolean }): JSX.Element {
  const { entry, version, depth } = props;
  const [open, setOpen] = useState(props.firstOpen);
  const latest = entry.versions.at(-1);
  if (entry.kind === "link") {
    return (
      <p class="row leaf mono" title={entry.target}>
        {entry.name} <span class="clip link-target">→ {entry.target}</span>
      </p>
    );
  }
  return (
    <details open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary class="row">
        {latest ? <code class="clip">{entry.name}</code> : <b class="clip">{entry.name}/</b>}
        {latest && <span class="push soft">{latest.segmentClass}</span>}
        {latest && <span class={latest.version > 1 ? "badge kind-linkage" : "badge"}>v{latest.version}</span>}
      </summary>
      {open && !latest && <Entries path={entry.path} version={version} depth={depth + 1} />}
      {open && latest && (
        <ul>
          {entry.versions.toReversed().map(({ id, version, length }) => (
            <li key={id} class="soft leaf">
              version {version}, {counted(length, "word")}
            </li>
          ))}
        </ul>
      )}
    </details>
  );
}
