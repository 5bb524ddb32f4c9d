// Words that explain themselves from the glossary.
import type { ComponentChildren, JSX } from "preact";
import { Popover } from "../components/popover.js";
import { hrefOf } from "../route.js";
import { GLOSSARY_PAGE, mentionsIn, slugOf } from "./glossary.js";

/**
 * `<Term of="snap">snapped</Term>`, or `<Term of="page faults" />`. A word that the glossary lacks stays plain text.
 */
export function Term({ of, children = of }: { of: string; children?: ComponentChildren }): JSX.Element {
  const entry = mentionsIn(of)[0]?.entry;
  if (!entry) return <>{children}</>;
  return (
    <Popover face={children} faceClass="term" class="definition">
      <b>{entry.name}</b>
      <span>
        <WithCode text={entry.definition} />
      </span>
      <a href={hrefOf({ view: "manual", page: GLOSSARY_PAGE, section: slugOf(entry.name) })}>In the glossary</a>
    </Popover>
  );
}

/** A text in which the first mention of each term is a `Term`. */
export function WithTerms({ text }: { text: string }): JSX.Element {
  // A line may break after a button, so the stop that follows a term is tied to it.
  const mentions = mentionsIn(text).map((each) => ({
    ...each,
    end: each.to + Number(/[.,:;]/.test(text.charAt(each.to))),
  }));
  return (
    <>
      {mentions.flatMap(({ from, to, end }, at) => [
        text.slice(mentions[at - 1]?.end ?? 0, from),
        <span key={from} class="with-stop">
          <Term of={text.slice(from, to)} />
          {text.slice(to, end)}
        </span>,
      ])}
      {text.slice(mentions.at(-1)?.end ?? 0)}
    </>
  );
}

/** A text with `code` between backticks. */
export function WithCode({ text }: { text: string }): JSX.Element {
  return <>{text.split("`").map((piece, at) => (at % 2 ? <code key={at}>{piece}</code> : piece))}</>;
}
