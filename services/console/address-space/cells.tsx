// The rows that Figure 1 is made of.
import type { ComponentChildren, JSX } from "preact";
import type { Address } from "../../gateway/schemas/common.js";
import type { Registers } from "../../gateway/schemas/histories.js";
import { classes } from "../format.js";
import { chooseWord } from "../queries/question.js";
import type { Replay } from "../timeline/replay.js";

export interface InspectProps {
  replay: Replay;
  /** Shows memory from this word on. */
  inspect(address: Address): void;
}

interface CellProps extends Address {
  replay: Replay;
  /** The anchor that this word points at, and the class that colours the arrow. */
  to?: string;
  tone?: string;
  /** A name by which a lesson can point at it. */
  anchor?: string;
  class?: string;
  children: ComponentChildren;
}

/** A word, or a pair. Choosing it lists its writes, and goes to the last. */
export function Cell({ replay, segment, offset, to, tone, children, ...rest }: CellProps): JSX.Element {
  return (
    <button
      type="button"
      class={classes("bare cell", rest.class)}
      data-anchor={rest.anchor}
      data-to={to}
      data-tone={tone}
      title={`List the writes to ${segment}↑${offset}, and go to the last`}
      onClick={() => chooseWord(replay, { segment, offset })}
    >
      {children}
    </button>
  );
}

export function Heading(props: { anchor: string; current: boolean; onClick(): void; children: ComponentChildren }) {
  const { anchor, current, onClick, children } = props;
  return (
    <button
      type="button"
      class={classes("bare cell heading", current && "here")}
      data-anchor={anchor}
      title="Show its words"
      onClick={onClick}
    >
      {children}
    </button>
  );
}

/** The internal bases that point at a word. */
export function Bases({ registers, segment, offset }: Address & { registers: Registers }): JSX.Element {
  const current = registers.bases.filter(
    ({ partner, leadsTo }) => partner && leadsTo.segment === segment && leadsTo.offset === offset,
  );
  return (
    <>
      {current.map(({ name }) => (
        <mark key={name}>{name}</mark>
      ))}
    </>
  );
}
