import type { JSX } from "preact";
import type { Kind } from "../../gateway/schemas/events.js";
import { submitting } from "../parts.js";
import { go, type Place } from "../place.js";
import type { Shown } from "../timeline/replay.js";

export const KIND_NAMES: Record<Kind, string> = {
  linkage: "Linkage",
  segment: "Segment",
  page: "Page",
  transfer: "Sharing",
  call: "Supervisor",
  directory: "Directory",
  life: "Life cycle",
  error: "Error",
  bookkeeping: "Bookkeeping",
};

export function Filters(props: { place: Place; shown?: Shown; news: string; onFirstError(): void }): JSX.Element {
  const { place, shown, news, onFirstError } = props;
  const kinds = place.kinds?.split(",") ?? [];
  const toggle = (kind: string): void => {
    const next = kinds.includes(kind) ? kinds.filter((each) => each !== kind) : [...kinds, kind];
    go({ kinds: next.join() || undefined });
  };
  const setSegment = (name: string): void => go({ segment: name.trim() || undefined });
  return (
    <header class="filters">
      <div class="row">
        <Whose place={place} shown={shown} />
        <form onSubmit={submitting(({ segment }) => setSegment(segment))}>
          <input
            key={place.segment}
            name="segment"
            type="search"
            list="segments"
            aria-label="Segment"
            placeholder="Any segment"
            autocomplete="off"
            defaultValue={place.segment}
            onChange={(event) => setSegment(event.currentTarget.value)}
          />
          <datalist id="segments">
            {shown?.moment.descriptors.map(({ index, name }) => (
              <option key={index} value={name} />
            ))}
          </datalist>
        </form>
        <span class="push soft clip" role="status">
          {news}
        </span>
        <button type="button" title="First error (e)" onClick={onFirstError}>
          First error
        </button>
      </div>
      <fieldset class="row wrap kinds" aria-label="Kinds">
        <button type="button" aria-pressed={kinds.length === 0} onClick={() => go({ kinds: undefined })}>
          Trace
        </button>
        {Object.entries(KIND_NAMES).map(([kind, name]) => (
          <button
            key={kind}
            type="button"
            class={`kind-${kind}`}
            aria-pressed={kinds.includes(kind)}
            onClick={() => toggle(kind)}
          >
            <i /> {name}
          </button>
        ))}
      </fieldset>
    </header>
  );
}

/** In the system: this process, its family or the whole log. In a file: any one of its processes. */
function Whose({ place, shown }: { place: Place; shown?: Shown }): JSX.Element {
  const inFile = place.process?.startsWith("file-");
  const options = inFile
    ? (shown?.timeline.family ?? []).map(({ key, process }) => [key, `Process ${process}`])
    : Object.entries({ "": `Process ${place.process}`, family: "Its whole family", all: "The whole log" });
  return (
    <select
      aria-label="Whose events"
      value={(inFile ? place.process : place.scope) ?? ""}
      onChange={({ currentTarget: { value } }) => go(inFile ? { process: value } : { scope: value || undefined })}
    >
      {options.map(([value, name]) => (
        <option key={value} value={value}>
          {name}
        </option>
      ))}
    </select>
  );
}
