import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { Kind } from "../../gateway/schemas/events.js";
import { submitHandler } from "../components/controls.js";
import { Icon } from "../components/icons.js";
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

/** Those that the address names. Any other word there is passed over. */
export function kindsOf(route: Route): Kind[] {
  return (route.kinds?.split(",") ?? []).filter((kind): kind is Kind => Object.hasOwn(KIND_NAMES, kind));
}

/** The flow's header. The filters are folded away until they are wanted. */
export function Filters(props: { route: Route; replay?: Replay; children: ComponentChildren }): JSX.Element {
  const { route, replay, children } = props;
  const isFiltered = Boolean(route.kinds || route.segment);
  const [open, setOpen] = useState(isFiltered);
  return (
    <header class="filters">
      <div class="row wrap">
        <ScopePicker route={route} replay={replay} />
        <button type="button" class="quiet" aria-expanded={open} onClick={() => setOpen(!open)}>
          <Icon name="filter" /> {isFiltered ? "Filtered" : "Filter"}
        </button>
        {children}
      </div>
      {open && (
        <div class="row wrap kinds">
          <SegmentFilter route={route} replay={replay} />
          <KindFilter kinds={kindsOf(route)} />
        </div>
      )}
    </header>
  );
}

function SegmentFilter({ route, replay }: { route: Route; replay?: Replay }): JSX.Element {
  const setSegment = (name: string): void => navigate({ segment: name.trim() || undefined });
  return (
    <form onSubmit={submitHandler(({ segment }) => setSegment(segment))}>
      <input
        name="segment"
        type="search"
        list="segments"
        aria-label="Segment"
        placeholder="Any segment"
        autocomplete="off"
        key={route.segment}
        defaultValue={route.segment}
        onChange={(event) => setSegment(event.currentTarget.value)}
      />
      <datalist id="segments">
        {replay?.moment.descriptors.map(({ index, name }) => (
          <option key={index} value={name} />
        ))}
      </datalist>
    </form>
  );
}

function KindFilter({ kinds }: { kinds: string[] }): JSX.Element {
  const toggle = (kind: string): void => {
    const next = kinds.includes(kind) ? kinds.filter((each) => each !== kind) : [...kinds, kind];
    navigate({ kinds: next.join() || undefined });
  };
  return (
    <fieldset aria-label="Kinds">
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
  );
}

/** In the system: this process, its family or the whole log. In a file: any one of its processes. */
function ScopePicker({ route, replay }: { route: Route; replay?: Replay }): JSX.Element {
  const inFile = isFileKey(route.process);
  const options = inFile
    ? (replay?.timeline.family ?? []).map(({ key, process }) => [key, `Process ${process}`])
    : Object.entries({ "": `Process ${route.process}`, family: "Its family", all: "The whole log" });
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
