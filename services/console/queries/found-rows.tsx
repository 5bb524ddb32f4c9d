// A row for each moment. The list is one stop for Tab, and the arrows go from row to row.
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { signed } from "../../../libs/machine/words.js";
import type { FoundRow } from "../../gateway/schemas/queries.js";
import { AutoScroll } from "../components/auto-scroll.js";
import { classes, formatInteger } from "../format.js";
import type { Replay } from "../timeline/replay.js";

export function FoundRows({ replay, rows, names }: { replay: Replay; rows: FoundRow[]; names: string[] }): JSX.Element {
  const { point, moment, navigation } = replay;
  const cells = useMemo(() => {
    const isOneWord = rows.every(({ word }) => word === rows[0].word);
    return rows.map((row) => <Cells key={row} row={row} names={names} isOneWord={isOneWord} />);
  }, [rows]);
  const at = point.at ?? moment.at;
  const isHere = (row: FoundRow): boolean => row.point.event === point.event && (!!point.event || row.at === at);
  const distances = rows.map((row) => (isHere(row) ? -1 : Math.abs(row.at - at - 0.25)));
  const nearest = distances.indexOf(Math.min(...distances));

  const onKeyDown = (event: KeyboardEvent, index: number): void => {
    const goal = { ArrowDown: index + 1, ArrowUp: index - 1, Home: 0, End: rows.length - 1 }[event.key];
    if (goal === undefined) return;
    event.preventDefault();
    if (!rows[goal]) return;
    ((event.currentTarget as Element).parentElement?.children[goal] as HTMLElement | undefined)?.focus();
    navigation.jump(rows[goal].point, "rows");
  };
  return (
    <AutoScroll selector=".nearest" class="moments mono">
      {rows.map((row, index) => (
        <button
          key={index}
          type="button"
          class={classes("bare", index === nearest && "nearest")}
          tabIndex={index === nearest ? 0 : -1}
          aria-current={isHere(row)}
          onClick={() => navigation.jump(row.point)}
          onKeyDown={(event) => onKeyDown(event, index)}
        >
          {cells[index]}
        </button>
      ))}
    </AutoScroll>
  );
}

function Cells({ row, names, isOneWord }: { row: FoundRow; names: string[]; isOneWord: boolean }): JSX.Element {
  const [what, where] = wordingOf(row);
  const values = row.values?.map((value, at) => `${names[at]} = ${decimal(value)}`).join("; ");
  return (
    <>
      <span class="soft">{formatInteger(row.at)}</span>
      <span>{isOneWord ? what : `${row.word}: ${what}`}</span>
      <span class="soft">{where}</span>
      <span>{values}</span>
    </>
  );
}

function wordingOf(row: FoundRow): [what: string, where: string] {
  const located = (place = "", source?: string): string => (source ? `${place} at ${source}` : place);
  // What an event writes is a link or the like, whose fields show in octal.
  if (row.event) return [`${row.old} → ${row.new}`, `by ${row.eventType} ${row.event}`];
  if (row.word) return [`${decimal(row.old)} → ${decimal(row.new)}`, `by ${located(row.place, row.source)}`];
  if (!row.arguments) return [row.place ?? "", row.source ? `at ${row.source}` : ""];
  return [`${row.place}(${row.arguments.map(decimal).join(", ")})`, `from ${located(row.caller, row.callerSource)}`];
}

function decimal(words: string | null | undefined): string {
  return words?.replace(/(?<!\S)[0-7]{12}(?!\S)/g, (digits) => String(signed(Number.parseInt(digits, 8)))) ?? "?";
}
