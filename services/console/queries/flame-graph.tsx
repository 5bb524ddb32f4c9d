// A box for each stack of calls, as wide as its instructions, under its caller's.
import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { FlameFrame, ProfileAnswer } from "../../gateway/schemas/queries.js";
import { classes, formatInteger, formatShare } from "../format.js";
import { hrefOf, navigate } from "../route.js";
import { callsOf } from "./question.js";

interface Box {
  frame: FlameFrame;
  row: number;
  /** As parts of the graph's width. */
  left: number;
  width: number;
}

/** About two pixels. A zoom shows what is narrower. */
const LEAST_WIDTH = 0.002;
const TONES = ["blue", "teal", "violet", "amber", "pink", "good"];

export function FlameGraph({ profile, isZoomed }: { profile: ProfileAnswer; isZoomed: boolean }): JSX.Element {
  const boxes = useMemo(() => layOut(profile), [profile]);
  const [pointedId, point] = useState<number>();
  const pointed = boxes.find(({ frame }) => frame.id === pointedId) ?? boxes[profile.callers.length];
  const undrawn = profile.frameCount + profile.callers.length - boxes.length;
  const zoom = (profile: string): void => navigate({ profile });

  const onKeyDown = (event: KeyboardEvent, box: Box): void => {
    if (!event.key.startsWith("Arrow")) return;
    event.preventDefault();
    const goal = neighbour(boxes, box, event.key);
    if (goal) document.getElementById(`flame-${goal.frame.id}`)?.focus();
  };
  return (
    <>
      <div class="scroll">
        <fieldset
          class="flames"
          aria-label="Flame graph"
          style={{ "--rows": Math.max(...boxes.map(({ row }) => row)) + 1 }}
        >
          {boxes.map((box, at) => (
            <button
              key={box.frame.id}
              id={`flame-${box.frame.id}`}
              type="button"
              class={classes("bare mono", at < profile.callers.length && "caller")}
              style={{
                left: `${100 * box.left}%`,
                width: `${100 * box.width}%`,
                "--row": box.row,
                "--tone": toneOf(box.frame),
              }}
              tabIndex={box === pointed ? 0 : -1}
              title={`${box.frame.name}: ${describe(box.frame, profile.instructions)}`}
              onClick={() => zoom(String(box.frame.id))}
              onFocus={() => point(box.frame.id)}
              onKeyDown={(event) => onKeyDown(event, box)}
            >
              <span class="clip">
                {box.frame.name}
                {box.frame.isRecursive && <i> recursive</i>}
              </span>
            </button>
          ))}
        </fieldset>
      </div>
      {undrawn > 0 && <p class="soft undrawn">{formatInteger(undrawn)} more, too narrow to draw at this zoom</p>}
      {profile.isTreeCut && <p class="cut-note">There were too many stacks, so some count with their callers here.</p>}
      <footer class="row wrap">
        <p class="grow">
          <b class="mono">{pointed.frame.name}</b>{" "}
          <span class="soft">{describe(pointed.frame, profile.instructions)}</span>
        </p>
        <a class="button small" href={hrefOf(callsOf(pointed.frame))}>
          List its calls
        </a>
        {isZoomed && (
          <button type="button" class="small" onClick={() => zoom("all")}>
            Zoom out
          </button>
        )}
      </footer>
    </>
  );
}

/** Frames come widest first, so each is put after those of its caller's that are placed already. */
function layOut({ callers, frames }: ProfileAnswer): Box[] {
  const boxes = callers.map((frame, row) => ({ frame, row, left: 0, width: 1 }));
  const top = frames[0].parent;
  const total = frames.reduce((sum, { parent, inclusive }) => sum + (parent === top ? inclusive : 0), 0);
  const free = new Map([[top, { row: callers.length, left: 0 }]]);
  for (const frame of frames) {
    const place = free.get(frame.parent);
    const width = total > 0 ? frame.inclusive / total : 1;
    if (!place || width < LEAST_WIDTH) continue;
    boxes.push({ frame, ...place, width });
    free.set(frame.id, { row: place.row + 1, left: place.left });
    place.left += width;
  }
  return boxes;
}

function neighbour(boxes: Box[], box: Box, key: string): Box | undefined {
  if (key === "ArrowUp") return boxes.find(({ frame }) => frame.id === box.frame.parent);
  if (key === "ArrowDown") return boxes.find(({ frame }) => frame.parent === box.frame.id);
  const row = boxes.filter(({ row }) => row === box.row).sort((one, other) => one.left - other.left);
  return row[row.indexOf(box) + (key === "ArrowRight" ? 1 : -1)];
}

/** A procedure has one colour, wherever it is called. */
function toneOf({ name }: FlameFrame): string {
  const hash = [...name].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 65_521, 0);
  return `var(--${TONES[hash % TONES.length]})`;
}

function describe({ calls, instructions, inclusive }: FlameFrame, total: number): string {
  const spent = `${formatInteger(inclusive)} instructions (${formatShare(inclusive, total)})`;
  return `${formatInteger(calls)} call${calls === 1 ? "" : "s"}, ${spent}, ${formatInteger(instructions)} its own`;
}
