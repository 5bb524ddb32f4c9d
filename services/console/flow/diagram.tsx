// The sequence diagram: a lane for each service, a row for each event, and an arrow from each cause to its effect.
import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { counted } from "../../../libs/util/text.js";
import type { DescribedEvent } from "../../gateway/schemas/events.js";
import type { Query } from "../api.js";
import { EmptyState, ErrorMessage } from "../components/status.js";
import { classes, formatDuration } from "../format.js";
import { useShortcuts } from "../hooks/shortcuts.js";
import { Arrows } from "./arrows.js";
import { useLanes } from "./lanes.js";
import { type Rows, useRows } from "./rows.js";
import { useVirtualScroll, type VirtualScroll } from "./virtual-scroll.js";

const ROW_REM = 1.95;

interface Props {
  filter: Query;
  version: number;
  /** The row of the last event at the timeline's point. Later rows are yet to happen. */
  now: number | undefined;
  /** @param gesture as for `navigate`. */
  choose(event: DescribedEvent, gesture?: string): void;
}

export function Diagram({ filter, version, now, choose }: Props): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  // Each needs the other: how many rows there are to scroll through, and which of them are on the screen.
  const span = useRef({ total: 0 }).current;
  const scrolling = useVirtualScroll(box, span.total, ROW_REM);
  const { top, rowsInView, rowPixels, heightPixels } = scrolling;
  const first = Math.floor(top);
  const rows = useRows(filter, version, first, first + rowsInView);
  span.total = rows.total ?? 0;
  const positions = Array.from({ length: Math.ceil(rowsInView) + 1 }, (_, at) => first + at).filter(
    (at) => at < span.total,
  );

  const rem = rowPixels / ROW_REM;
  const lanes = useLanes(rows.latest, scrolling.widthPixels, rem);
  useCursor(rows, scrolling, now, choose);

  return (
    <div class="sequence" style={{ "--lane": `${lanes.lanePixels}px`, "--lanes": lanes.names.length }}>
      <div class={classes("lanes", lanes.crowded && "crowded")}>
        {lanes.names.map((lane) => (
          <span key={lane}>{lane}</span>
        ))}
        <p class="soft" data-testid="total">
          {rows.total !== undefined && `${counted(rows.total, "event")}${rows.counting ? " so far" : ""}`}
        </p>
      </div>
      <ErrorMessage error={rows.error} />
      <div
        ref={box}
        class="scroll diagram"
        role="listbox"
        aria-label="Events"
        tabIndex={0}
        aria-activedescendant={positions.includes(now ?? -1) ? `row-${now}` : undefined}
      >
        {rows.total === 0 && <EmptyState title="No event passes this filter" />}
        <div style={{ height: `${heightPixels}px` }}>
          <div
            class="screen"
            style={{ height: `${Math.min(rowsInView, span.total) * rowPixels}px`, "--row": `${rowPixels}px` }}
          >
            <div style={{ translate: `0 ${Math.round((first - top) * rowPixels)}px` }}>
              {positions.map((at) => (
                <Row
                  key={at}
                  position={at}
                  event={rows.at(at)}
                  before={rows.at(at - 1)}
                  now={now}
                  showProcess={!filter.history}
                  choose={choose}
                />
              ))}
              <Arrows rows={rows} lanes={lanes} positions={positions} rowPixels={rowPixels} rem={rem} now={now} />
            </div>
          </div>
        </div>
      </div>
    </div>
  );
}

/** Keeps the chosen row in view, and lets the keys choose another. */
function useCursor(rows: Rows, scrolling: VirtualScroll, now: Props["now"], choose: Props["choose"]): void {
  const { heightPixels, rowsInView } = scrolling;
  const [first, total] = [Math.floor(scrolling.top), rows.total ?? 0];
  // Held keys run ahead of the answers, so the row last asked for is remembered.
  const cursor = useRef(now);
  const ready = heightPixels > 0 && rowsInView > 0 && (now ?? 0) < total;
  useEffect(() => {
    cursor.current = now;
    if (now !== undefined && ready) scrolling.reveal(now);
  }, [now, ready]);
  const stepBy = (count: number) => (): void => {
    const next = Math.max(0, Math.min(cursor.current === undefined ? first : cursor.current + count, total - 1));
    const event = rows.at(next);
    scrolling.reveal(next);
    if (!event) return;
    cursor.current = next;
    choose(event, "steps");
  };
  const page = Math.floor(rowsInView);
  useShortcuts({ ArrowDown: stepBy(1), ArrowUp: stepBy(-1), PageDown: stepBy(page), PageUp: stepBy(-page) });
}

interface RowProps extends Pick<Props, "now" | "choose"> {
  position: number;
  event: DescribedEvent | undefined;
  before: DescribedEvent | undefined;
  /** Several processes' events are mixed. */
  showProcess: boolean;
}

function Row({ position, event, before, now, showProcess, choose }: RowProps): JSX.Element {
  if (!event) return <div class="event pending" />;
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents lint/a11y/useFocusableInteractive: the list has the focus and the keys
    <div
      id={`row-${position}`}
      role="option"
      aria-selected={position === now}
      class={classes(
        "event",
        `kind-${event.kind}`,
        position > (now ?? position) && "future",
        event.type.endsWith("Fault") && "fault",
      )}
      onClick={() => choose(event)}
    >
      {showProcess && <span class="whose">{event.process || ""}</span>}
      <b class="clip">{event.type}</b>
      <code class={classes("clip grow", event.warning && "warning")}>{event.summary}</code>
      <time>{before && `+${formatDuration(Math.max(0, event.time - before.time) / 1000)}`}</time>
    </div>
  );
}
