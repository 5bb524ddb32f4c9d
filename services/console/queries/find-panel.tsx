// The moments that answer a question, listed above the timeline that marks them.
import "./queries.css";
import type { JSX } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Found } from "../../gateway/schemas/queries.js";
import { submitHandler } from "../components/controls.js";
import { IconButton } from "../components/icons.js";
import { ErrorMessage } from "../components/status.js";
import { formatInteger, sentence } from "../format.js";
import type { Replay } from "../timeline/replay.js";
import { FoundRows } from "./found-rows.js";
import { type LongAnswer, StopOrRepeat } from "./long-answer.js";
import { ask, here, KINDS, type Kind, printedValues, type Question } from "./question.js";

const NOUNS: Record<Kind, string> = { writes: "write", calls: "call", reaches: "visit" };

export function FindPanel({ replay, question }: { replay: Replay; question: Question }): JSX.Element | null {
  const { search, timeline, moment } = replay;
  const { find, place, from } = question;
  const [isEditing, setEditing] = useState(false);
  const panel = useRef<HTMLElement>(null);
  // The list takes room from whatever was clicked, or on a phone lies far below it.
  useEffect(() => {
    for (const each of [document.querySelector(":focus"), panel.current]) each?.scrollIntoView({ block: "nearest" });
  }, [find, place, search?.busy, isEditing]);
  if (!search || !find) return null;
  const found = search.value;
  const showsForm = isEditing || !place || search.error !== undefined;
  const close = (): void => {
    if (panel.current?.contains(document.activeElement)) document.getElementById("find-button")?.focus();
    ask({});
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key === "Escape") (search.busy ? search.stop : close)();
  };
  return (
    <section ref={panel} class="card find" aria-label="Find" aria-busy={search.busy} onKeyDown={onKeyDown}>
      <header>
        <h2 class="clip">{place ? <Title question={question} kind={find} found={found} /> : "Find every moment"}</h2>
        <p class="soft summary" role="status">
          {summaryOf(search, NOUNS[find], from)}
        </p>
        <div class="row push">
          <StopOrRepeat answer={search} last={timeline.last} />
          {found && found.total > found.rows.length && (
            <button
              type="button"
              class="small"
              title="Search from the timeline's point"
              onClick={() => ask({ ...question, from: moment.at })}
            >
              List from here
            </button>
          )}
          {from !== undefined && (
            <button type="button" class="small" onClick={() => ask({ ...question, from: undefined })}>
              From the start
            </button>
          )}
          {place && !search.error && (
            <button type="button" class="small quiet" aria-expanded={showsForm} onClick={() => setEditing(!isEditing)}>
              Refine
            </button>
          )}
        </div>
        <IconButton icon="close" label="Close the list" hint="Esc" onClick={close} />
      </header>
      {showsForm && <FindForm replay={replay} question={question} onAsk={() => setEditing(true)} />}
      <ErrorMessage error={search.error} />
      {found?.warnings.map((warning) => (
        <p key={warning} class="cut-note">
          {sentence(warning)}
        </p>
      ))}
      {!place && <p class="soft padded">Or click a word or a source line in the Process view.</p>}
      {found && found.total > 0 && <FoundRows replay={replay} rows={found.rows} names={printedValues(question)} />}
    </section>
  );
}

function Title({ question, kind, found }: { question: Question; kind: Kind; found?: Found }): JSX.Element {
  // A click asks by number, and the answer has the word's name.
  const name = /^\d+↑\d+$/.test(question.place ?? "") ? found?.rows[0]?.word : undefined;
  return (
    <>
      {KINDS[kind]} <code>{name ?? question.place}</code>
      {question.if && " if "}
      {question.if && <code>{question.if}</code>}
    </>
  );
}

function summaryOf({ value, busy, interrupted, error }: LongAnswer<Found>, noun: string, from?: number): string {
  if (!value) return busy ? "Searching…" : interrupted && !error ? "Stopped" : "";
  const { total, rows, complete, to } = value;
  const since = from === undefined ? "" : ` from ${formatInteger(from)}`;
  if (total === 0) return `No moment matches${since}`;
  const counted = `${formatInteger(total)} ${noun}${total === 1 ? "" : "s"}${since}`;
  if (total === rows.length) return counted;
  const listed = `the first ${formatInteger(rows.length)} are listed`;
  return complete ? `${counted}; ${listed}` : `${counted} up to ${formatInteger(to)}, and more after; ${listed}`;
}

function FindForm({ replay, question, onAsk }: { replay: Replay; question: Question; onAsk(): void }): JSX.Element {
  const form = useRef<HTMLFormElement>(null);
  const field = (name: string) => form.current?.elements.namedItem(name) as HTMLInputElement;
  // The fields are set only when the question changes, so a running process does not undo what is being typed.
  useLayoutEffect(() => {
    for (const name of ["find", "place", "if", "print"] as const) field(name).value = question[name] ?? "";
    if (!question.place) field("place").focus();
  }, [question.find, question.place, question.if, question.print]);
  const submit = (values: Record<string, string>): void => {
    const [place, condition, print] = [values.place, values.if, values.print].map((text) => text.trim() || undefined);
    // A place that was found keeps its address, wherever the timeline has gone since.
    const lookup = place === question.place && !replay.search?.error ? question.lookup : here(replay);
    onAsk();
    ask({ find: values.find as Kind, place, if: condition, print, lookup });
    replay.search?.again();
  };
  const typed = { class: "mono", autocomplete: "off", autocapitalize: "off", spellcheck: false } as const;
  return (
    <form ref={form} class="row wrap" aria-label="What to find" onSubmit={submitHandler(submit)}>
      <select name="find" aria-label="Kind">
        {Object.entries(KINDS).map(([kind, label]) => (
          <option key={kind} value={kind}>
            {label}
          </option>
        ))}
      </select>
      <input name="place" aria-label="Place" placeholder="a name, sp↑22 or file:line" required {...typed} />
      <label>
        if <input name="if" aria-label="Condition, if" placeholder="n > 3" {...typed} />
      </label>
      <label>
        print <input name="print" aria-label="Values to print" placeholder="n; $a" {...typed} />
      </label>
      <button type="submit" class="small primary">
        Search
      </button>
    </form>
  );
}
