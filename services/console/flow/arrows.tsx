// The drawing in the lanes. An arrow runs down its cause's lane, from the cause's row, and across to the effect.
import type { JSX } from "preact";
import { classes } from "../format.js";
import type { Lanes } from "./lanes.js";
import type { Rows } from "./rows.js";

/** A cause further back than this, or filtered out, gets an arrow from its lane alone. */
const CAUSE_SEARCH_ROWS = 40;

interface Props {
  rows: Rows;
  lanes: Lanes;
  positions: number[];
  rowPixels: number;
  rem: number;
  now: number | undefined;
}

export function Arrows({ rows, lanes, positions, rowPixels, rem, now }: Props): JSX.Element {
  const { names, lanePixels, x } = lanes;
  const y = (position: number): number => (position - positions[0] + 0.5) * rowPixels;
  const rowOf = (id: string, before: number): number | undefined => {
    for (let at = before - 1; at >= before - CAUSE_SEARCH_ROWS; at--) if (rows.at(at)?.id === id) return at;
    return undefined;
  };
  return (
    <svg class="arrows" aria-hidden="true">
      {names.map((lane, at) => (
        <line key={lane} x1={(at + 0.5) * lanePixels} x2={(at + 0.5) * lanePixels} y1={0} y2="100%" />
      ))}
      {positions.toReversed().map((position) => {
        const event = rows.at(position);
        if (!event) return null;
        const { id, cause, kind, type } = event;
        const from = cause && rowOf(cause, position);
        const to = { x: x(id), y: y(position) };
        return (
          <g key={id} class={classes(`kind-${kind}`, position > (now ?? position) && "future")}>
            {cause && (typeof from === "number" || x(cause) !== to.x) && (
              <path d={arrow({ x: x(cause), y: typeof from === "number" ? y(from) : to.y }, to, rem)} />
            )}
            <circle cx={to.x} cy={to.y} r={0.33 * rem} class={classes(type.endsWith("Fault") && "fault")} />
          </g>
        );
      })}
    </svg>
  );
}

function arrow(from: { x: number; y: number }, to: { x: number; y: number }, rem: number): string {
  const [gap, head, bend] = [0.55 * rem, 0.3 * rem, 0.6 * rem];
  if (from.x === to.x) return `M${from.x} ${from.y}V${to.y - gap}m${-head} ${-head}l${head} ${head}l${head} ${-head}`;
  const direction = Math.sign(to.x - from.x);
  const down = from.y < to.y ? `V${to.y - bend}q0 ${bend} ${direction * bend} ${bend}` : "";
  return `M${from.x} ${from.y}${down}H${to.x - direction * gap}m${-direction * head} ${-head}l${direction * head} ${head}l${-direction * head} ${head}`;
}
