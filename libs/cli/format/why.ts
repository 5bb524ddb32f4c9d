// The answers of `why`, for the command and for the debugger.
import { formatEventId } from "../../events/writers.js";
import type { CauseChain } from "../../history/describe/causes.js";
import { EventDescriber, traceLine } from "../../history/describe/describer.js";
import type { LastWrite } from "../../history/replay/last-write.js";
import { wordAt, wordText } from "../../history/view/places.js";
import { instructionView } from "../../history/view/view.js";
import { instructionLines } from "../../history/view/view-text.js";
import { octal } from "../../machine/words.js";
import { alignColumns } from "../../util/columns.js";
import { eventJson, timeText } from "./event-format.js";

export function causeLines({ links, earlier }: CauseChain): string[] {
  const rows = links.map(({ event, description }, at) => {
    const since = at === 0 ? "" : `+${((event.time - links[at - 1].event.time) / 1000).toFixed(3)} ms`;
    const process = event.process === links.at(-1)?.event.process ? "" : `  [process ${event.process}]`;
    return [timeText(event.time), since.padStart(11), formatEventId(event.id), traceLine(event, description) + process];
  });
  const opening = earlier ? [`… from ${formatEventId(earlier)}`] : [];
  return [...opening, ...alignColumns(rows), links.at(-1)?.description.sentence ?? ""];
}

export function causesJson({ links, earlier }: CauseChain): object {
  return { causes: links.map((described) => eventJson(described)), earlier: earlier && formatEventId(earlier) };
}

/** What `why --json` prints for a word. */
export function explainWrite({
  by,
  history,
  location,
  point,
  before,
  after,
  instruction,
  writer,
  event,
  grants,
}: LastWrite) {
  const { blobs } = history;
  const image = history.imageAt(point);
  const value = after ?? wordAt(image, blobs, location);
  const describer = new EventDescriber(blobs);
  describer.setSegments(history.process, image.segments);
  const running = writer && history.imageAt(writer);
  return {
    by,
    process: history.process,
    instructions: instruction ?? point.instructions,
    before: before === undefined ? undefined : octal(before),
    after: value === undefined ? undefined : octal(value),
    instruction:
      running && instructionView(running, blobs, { segment: running.registers.pbr, offset: running.registers.ic }),
    event: event && { id: formatEventId(event.id), type: event.type, summary: describer.describeSync(event).summary },
    grants: grants.map(({ id, process, body }) => ({
      id: formatEventId(id),
      process,
      from: body.lastWriter,
      page: body.page,
    })),
    lastWriter: by === "elsewhere" && event?.type === "PageGranted" ? event.body.lastWriter : undefined,
  };
}

export function writeLines(name: string, found: ReturnType<typeof explainWrite>): string[] {
  const { by, process, instructions, instruction, event, grants } = found;
  const shown = (digits: string | undefined): string =>
    wordText(digits === undefined ? digits : Number.parseInt(digits, 8));
  if (by === "start" && found.after === undefined) return [`process ${process} has no word ${name} at this point`];
  const verdicts: Record<LastWrite["by"], string> = {
    instruction: `written by instruction ${instructions} of process ${process}, over ${shown(found.before)}:`,
    event: `written by an event of process ${process} at ${instructions}, over ${shown(found.before)}:`,
    start: `nothing has written it since process ${process} began`,
    file: "no process has written it; it is the segment's first content, and came with:",
    elsewhere: `its page was last written by process ${found.lastWriter}, whose history is not at hand, and came with:`,
  };
  return [
    `${name} = ${shown(found.after)}`,
    verdicts[by],
    ...(instruction ? instructionLines(instruction).map((line) => `  ${line}`) : []),
    ...(event ? [`  ${event.id}  ${event.type}  ${event.summary}`] : []),
    ...grants
      .toReversed()
      .map((each) => `then its page went from process ${each.from} to ${each.process} (${each.id})`),
  ];
}
