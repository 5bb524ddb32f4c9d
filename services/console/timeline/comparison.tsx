// A what-if beside its original, both at the timeline's count.
import type { JSX } from "preact";
import { counted } from "../../../libs/util/text.js";
import type { Comparison, Moment, Timeline } from "../../gateway/schemas/histories.js";
import { url, useResource } from "../api.js";
import { ErrorMessage, StateBadge } from "../components/status.js";
import { formatInteger } from "../format.js";
import { hrefOf } from "../route.js";
import type { Replay } from "./replay.js";

const SHOWN_LINES = 2;

/** @param original its key. */
export function WhatIfComparison({ replay, original }: { replay: Replay; original: string }): JSX.Element {
  const { timeline, point, moment, version } = replay;
  const other = useResource<Timeline>(url(`histories/${original}`), version);
  // At the end each is shown at its own, since one may run longer.
  const isAtEnd = point.event === undefined && point.at === undefined;
  const at = isAtEnd || !other.value ? undefined : Math.min(moment.at, other.value.last);
  const otherMoment = useResource<Moment>(other.value && url(`histories/${original}/moment`, { at }), version).value;
  return (
    <details class="card comparison" aria-label="What-if and original" open>
      <summary>
        <b>Beside its original.</b> {other.value && <Parting replay={replay} original={original} />}
      </summary>
      <ErrorMessage error={other.error} />
      {other.value && otherMoment && (
        <div class="sides">
          <Side title="What-if" timeline={timeline} moment={moment} against={otherMoment} />
          <Side
            title="Original"
            timeline={other.value}
            moment={otherMoment}
            against={moment}
            href={hrefOf({ process: original, at })}
          />
        </div>
      )}
    </details>
  );
}

function Parting({ replay: { timeline }, original }: { replay: Replay; original: string }): JSX.Element | null {
  const href = timeline.state === "running" ? undefined : url(`histories/${timeline.key}/diff`, { other: original });
  const { value } = useResource<Comparison>(href, timeline.last);
  if (!value) return null;
  const { parting, atStart } = value;
  const contrast = parting?.contrasts[0] ?? atStart[0];
  return (
    <span class="soft">
      {parting ? `They part at instruction ${formatInteger(parting.at)}` : "They run alike"}
      {contrast &&
        `${parting ? ":" : ", but"} ${contrast.what} is ${contrast.values[0]} here, ${contrast.values[1]} there`}
      .
    </span>
  );
}

function Side(props: {
  title: string;
  timeline: Timeline;
  moment: Moment;
  against: Moment;
  href?: string;
}): JSX.Element {
  const { title, timeline, moment, against, href } = props;
  const name = `${title}: process ${timeline.process}`;
  const fact = (pick: (from: Moment) => string): JSX.Element => {
    const text = pick(moment);
    return text === pick(against) ? <span>{text}</span> : <mark>{text}</mark>;
  };
  return (
    <section aria-label={title}>
      <div class="row wrap">
        <h2>{href ? <a href={href}>{name}</a> : name}</h2>
        {moment.at === timeline.last && <StateBadge state={timeline.state} />}
        <code class="row wrap push">
          {fact(({ at }) => counted(at, "instruction"))} {fact(({ place }) => place)}{" "}
          {fact(({ registers }) => `A ${registers.a}`)}
        </code>
      </div>
      <pre>
        <LastLines text={moment.output} against={against.output} />
      </pre>
    </section>
  );
}

/** The end of an output, marked from where it differs from the other's. */
function LastLines({ text, against }: { text: string; against: string }): JSX.Element {
  const trimmed = text.replace(/\n$/, "");
  const start = trimmed.length - trimmed.split("\n").slice(-SHOWN_LINES).join("\n").length;
  let same = 0;
  while (same < trimmed.length && trimmed[same] === against[same]) same++;
  const from = Math.max(start, same);
  return (
    <>
      {trimmed ? trimmed.slice(start, from) : <span class="soft">Nothing has been typed.</span>}
      {from < trimmed.length && <mark>{trimmed.slice(from)}</mark>}
    </>
  );
}
