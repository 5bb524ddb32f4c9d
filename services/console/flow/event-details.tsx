import type { JSX } from "preact";
import type { DescribedEvent, FoundEvent } from "../../gateway/schemas/events.js";
import { formatDuration, formatTime } from "../format.js";
import { KIND_NAMES } from "./filters.js";

export function EventDetails({
  found,
  choose,
}: {
  found: FoundEvent;
  choose(event: DescribedEvent): void;
}): JSX.Element {
  const { event, cause } = found;
  return (
    <section class={`card details kind-${event.kind}`} aria-label="Event" aria-live="polite">
      <header>
        <h2>{event.type}</h2>
        <span class="badge">{KIND_NAMES[event.kind]}</span>
        <code class="push soft">{event.id}</code>
      </header>
      <div class="scroll stack padded">
        <p class="sentence">{event.sentence}</p>
        {event.words.map(({ place, before, after, beforeText, afterText }) => (
          <figure key={place} class="change">
            <figcaption class="mono">{place}</figcaption>
            {before.length > 0 && <Words title="before" words={before} text={beforeText} />}
            <Words title="after" words={after} text={afterText} />
          </figure>
        ))}
        <dl class="facts">
          <dt>In short</dt>
          <dd class="mono">{event.summary}</dd>
          <dt>Time</dt>
          <dd>{formatTime(event.time)}</dd>
          <dt>Cause</dt>
          <dd>
            {cause ? (
              <>
                <button type="button" class="bare cause" onClick={() => choose(cause)}>
                  {cause.type}
                </button>
                <span class="soft">
                  {" "}
                  in {cause.service}, {formatDuration((event.time - cause.time) / 1000)} earlier
                </span>
              </>
            ) : event.cause ? (
              `${event.cause}, an event of another process`
            ) : (
              "a command, or the process's own turn"
            )}
          </dd>
        </dl>
      </div>
    </section>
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
