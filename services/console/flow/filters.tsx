import type { JSX } from "preact";
import type { Kind } from "../../gateway/schemas/events.js";
import { submitHandler } from "../components/controls.js";
import { isFileKey, navigate, type Route } from "../route.js";
import type { Replay } from "../timeline/replay.js";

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

export function Filters(props: { route: Route; replay?: Replay; status: string; onFirstError(): void }): JSX.Element {
  const { route, replay, status, onFirstError } = props;
  const kinds = route.kinds?.split(",") ?? [];
  const toggle = (kind: string): void => {
    const next = kinds.includes(kind) ? kinds.filter((each) => each !== kind) : [...kinds, kind];
    navigate({ kinds: next.join() || undefined });
  };
  const setSegment = (name: string): void => navigate({ segment: name.trim() || undefined });
  return (
    <header class="filters">
      <div class="row">
        <ScopePicker route={route} replay={replay} />
        <form onSubmit={submitHandler(({ segment }) => setSegment(segment))}>
          <input
            key={route.segment}
            name="segment"
            type="search"
            list="segments"
            aria-label="Segment"
            placeholder="Any segment"
            autocomplete="off"
            defaultValue={route.segment}
            onChange={(event) => setSegment(event.currentTarget.value)}
          />
          <datalist id="segments">
            {replay?.moment.descriptors.map(({ index, name }) => (
              <option key={index} value={name} />
            ))}
          </datalist>
        </form>
        <span class="push soft clip" role="status">
          {status}
        </span>
        <button type="button" title="First error (e)" onClick={onFirstError}>
          First error
        </button>
      </div>
      <fieldset class="row wrap kinds" aria-label="Kinds">
        <button type="button" aria-pressed={kinds.length === 0} onClick={() => navigate({ kinds: undefined })}>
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
function ScopePicker({ route, replay }: { route: Route; replay?: Replay }): JSX.Element {
  const inFile = isFileKey(route.process);
  const options = inFile
    ? (replay?.timeline.family ?? []).map(({ key, process }) => [key, `Process ${process}`])
    : Object.entries({ "": `Process ${route.process}`, family: "Its whole family", all: "The whole log" });
  return (
    <select
      aria-label="Whose events"
      value={(inFile ? route.process : route.scope) ?? ""}
      onChange={({ currentTarget: { value } }) => navigate(inFile ? { process: value } : { scope: value || undefined })}
    >
      {options.map(([value, name]) => (
        <option key={value} value={value}>
          {name}
        </option>
      ))}
    </select>
  );
}
