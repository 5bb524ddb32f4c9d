// The chosen event in words, with the way back to its cause and on to the next.
import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { DescribedEvent, EventWindow, FoundEvent } from "../../gateway/schemas/events.js";
import { type Query, url, useResource } from "../api.js";
import { Icon } from "../components/icons.js";
import { formatDuration, formatTime } from "../format.js";
import { WithTerms } from "../manual/term.js";
import { KIND_NAMES } from "./filters.js";

interface Props {
  found: FoundEvent;
  /** The flow that it is in. */
  filter: Query;
  version: number;
  choose(event: DescribedEvent, gesture?: string): void;
}

export function EventDetails(props: Props): JSX.Element {
  const { event } = props.found;
  return (
    <section class={`card details kind-${event.kind}`} aria-label="Event">
      <header>
        <h2 class="clip">{event.type}</h2>
        <span class="badge">{KIND_NAMES[event.kind]}</span>
        <code class="push soft">{event.id}</code>
      </header>
      <div class="scroll stack padded">
        <p class="sentence" aria-live="polite">
          <WithTerms text={event.sentence} />
        </p>
        {event.words.map(({ place, before, after, beforeText, afterText }) => (
          <figure key={place} class="change">
            <figcaption class="mono">{place}</figcaption>
            {before.length > 0 && <Words title="before" words={before} text={beforeText} />}
            <Words title="after" words={after} text={afterText} />
          </figure>
        ))}
        <dl class="facts">
          <dt>Cause</dt>
          <dd>
            <Cause {...props} />
          </dd>
          <dt>In short</dt>
          <dd class="mono">{event.summary}</dd>
          <dt>Time</dt>
          <dd>{formatTime(event.time)}</dd>
        </dl>
      </div>
      <NextEvent {...props} />
    </section>
  );
}

function Cause({ found: { event, cause: direct, tracedCause: cause }, choose }: Props): JSX.Element {
  if (!cause)
    return (
      <>
        {event.cause && !direct
          ? `${event.cause}, an event of another process`
          : "a command, or the process's own turn"}
      </>
    );
  return (
    <>
      <button type="button" class="bare cause" onClick={() => choose(cause)}>
        {cause.type}
      </button>
      <span class="soft">
        {" "}
        in {cause.service}
        {event.time > cause.time && `, ${formatDuration((event.time - cause.time) / 1000)} earlier`}
      </span>
    </>
  );
}

function NextEvent({ found: { position }, filter, version, choose }: Props): JSX.Element {
  const { value, fresh } = useResource<EventWindow>(
    url("events", { ...filter, from: position + 1, limit: 1 }),
    version,
  );
  const next = value?.events.at(0);
  const button = useRef<HTMLButtonElement>(null);
  // The button that began the following has gone, so Enter goes on from this one.
  useEffect(() => {
    if (document.activeElement === document.body) button.current?.focus({ preventScroll: true });
  }, []);
  return (
    <footer class="row">
      <button
        ref={button}
        type="button"
        class="primary grow"
        aria-disabled={!next}
        onClick={() => fresh && next && choose(next, "steps")}
      >
        {next
          ? `${next.type.endsWith("Fault") ? "Next fault" : "Next"}: ${next.type}`
          : value
            ? "Nothing follows"
            : "Next"}
        {next && <Icon name="forward" />}
      </button>
    </footer>
  );
}

function Words({ title, words, text }: { title: string; words: string[]; text: string }): JSX.Element {
  return (
    <div class={title}>
      <span class="caption">{title}</span>
      <code>{words.join("\n")}</code>
      <code>{text}</code>
    </div>
  );
}
