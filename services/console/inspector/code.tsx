// The source, or its expansion, with the current line. A line's number sets a breakpoint, and its text lists its moments.
import { Fragment, type JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Code } from "../../gateway/schemas/histories.js";
import { url, useResource } from "../api.js";
import { AutoScroll } from "../components/auto-scroll.js";
import { submitHandler, ToggleGroup } from "../components/controls.js";
import { Highlighted, tokenize } from "../components/highlight.js";
import { Icon } from "../components/icons.js";
import { EmptyState, ErrorMessage } from "../components/status.js";
import { classes } from "../format.js";
import { useShortcuts } from "../hooks/shortcuts.js";
import { chooseLine } from "../queries/question.js";
import { Statement } from "../queries/statement.js";
import type { Navigation } from "../timeline/navigation.js";
import type { Replay } from "../timeline/replay.js";

const FORMS = { source: "Source", expansion: "Expansion" };
const LABELLED = /^\s*[\w.]+\s*:/;
type Form = keyof typeof FORMS;

export function CodeCard({ replay, firstForm }: { replay: Replay; firstForm: Form }): JSX.Element {
  const { timeline, point, moment, navigation, version } = replay;
  const [form, setForm] = useState(firstForm);
  const [segment, setSegment] = useState<string>();
  // Another segment is only looked at, to set a breakpoint in it. Any move comes back to the running one.
  useEffect(() => setSegment(undefined), [moment.at]);
  const { value: code, error } = useResource<Code>(
    url(`histories/${timeline.key}/code`, { ...point, segment }),
    version,
  );
  const current = code?.lines.find((line) => line.current);
  const place = `${code?.file}:${current?.line}`;
  useShortcuts({
    b: current && (() => navigation.toggleBreakpoint(place)),
    l: current && replay.search && (() => chooseLine(replay, place, current.words[0])),
  });
  return (
    <section class="card grow code" aria-label="Code">
      <header>
        <select
          aria-label="Segment shown"
          class="grow"
          value={code?.segment}
          onChange={(event) => setSegment(event.currentTarget.value)}
        >
          {timeline.segments.map((name) => (
            <option key={name} value={name}>
              {name === code?.segment ? code.file : name}
            </option>
          ))}
        </select>
        <ToggleGroup label="Form" options={FORMS} value={form} onChange={setForm} />
      </header>
      <ErrorMessage error={error} />
      {code?.lines.length === 0 && <EmptyState title="This segment has no source" />}
      {code && code.lines.length > 0 && <Listing code={code} expanded={form === "expansion"} replay={replay} />}
      <Breakpoints navigation={navigation} />
    </section>
  );
}

function Breakpoints({ navigation }: { navigation: Navigation }): JSX.Element {
  const add = ({ place }: Record<string, string>, form: HTMLFormElement): void => {
    form.reset();
    if (place.trim() && !navigation.breakpoints.includes(place.trim())) navigation.toggleBreakpoint(place.trim());
  };
  return (
    <form class="row wrap breakpoints" aria-label="Breakpoints" onSubmit={submitHandler(add)}>
      {navigation.breakpoints.map((each) => (
        <button
          key={each}
          type="button"
          class="small mono"
          title="Clear it"
          onClick={() => navigation.toggleBreakpoint(each)}
        >
          {each} <Icon name="close" />
        </button>
      ))}
      <input name="place" aria-label="Break at" placeholder="Break at a label or file:line" autocomplete="off" />
    </form>
  );
}

function Listing({ code, expanded, replay }: { code: Code; expanded: boolean; replay: Replay }): JSX.Element {
  const { navigation } = replay;
  const breakpointButton = (breakpoint: string, label: number): JSX.Element => (
    <button
      type="button"
      class="bare stop"
      tabIndex={-1}
      aria-label={`Breakpoint at ${breakpoint}`}
      aria-pressed={navigation.breakpoints.includes(breakpoint)}
      onClick={() => navigation.toggleBreakpoint(breakpoint)}
    >
      {label}
    </button>
  );
  return (
    <AutoScroll selector=".now" class="listing mono" label="Listing">
      {code.lines.map(({ line, text, current, words }) => (
        <Fragment key={line}>
          {(!expanded || words.length > 1 || (words.length === 1 && LABELLED.test(text))) && (
            <div class={classes("line", expanded ? "expanded" : current && "now")}>
              {words.length > 0 && !expanded ? (
                breakpointButton(`${code.file}:${line}`, line)
              ) : (
                <span class="stop">{!expanded && line}</span>
              )}
              <Statement replay={replay} place={`${code.file}:${line}`} word={words[0]} title={text.trim()}>
                <Highlighted text={compactLine(text, expanded)} />
              </Statement>
            </div>
          )}
          {expanded &&
            words.map(({ offset, word, text, current }, at) => (
              <div key={offset} class={classes("line", current && "now")}>
                {breakpointButton(`<${code.segment}>↑${offset}`, offset)}
                <Statement replay={replay} place={`<${code.segment}>↑${offset}`} word={words[at]}>
                  <span class="soft">{word}</span> <Highlighted text={` ${text}`} />
                </Statement>
              </div>
            ))}
        </Fragment>
      ))}
    </AutoScroll>
  );
}

/** The card is narrow, so a comment moves up to its instruction. A heading in the expansion needs no columns at all. */
function compactLine(text: string, isHeading: boolean): string {
  const comment = tokenize(text).find(({ style }) => style === "asm-comment")?.from ?? text.length;
  const statement = text.slice(0, comment).trimEnd();
  if (isHeading)
    return statement
      .trim()
      .replace(/^(\S+:)?\s*(\S+)\s*/, "$1 $2 ")
      .trim();
  return statement && comment < text.length ? `${statement}  ${text.slice(comment)}` : text;
}
