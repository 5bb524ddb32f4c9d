// A process's turn on the processor: one slice, and then whatever ended it.
import type { Blobs } from "../../libs/events/blobs.js";
import { type Draft, draft } from "../../libs/events/event.js";
import { nameOf } from "../../libs/image/segments.js";
import { runSlice, type SliceOptions } from "../../libs/image/slice.js";
import { segmentAt } from "../../libs/image/space.js";
import { TYPING_CALLS_PER_SLICE } from "../../libs/limits.js";
import { SlicePaging } from "./core.js";
import { dispatch } from "./dispatch.js";
import { halt } from "./halting.js";
import { watchLinks } from "./link-check.js";
import { limitProblem } from "./problems.js";
import type { CpuState, Process } from "./state.js";

/**
 * A process that has just taken a page from another runs this long at first, and then twice as long each turn.
 * If it is spinning on an interlock, the other gets the page back without waiting out a whole quantum.
 */
const CONTENDED_INSTRUCTIONS = 2000;

export function takeTurn(state: CpuState, process: Process, blobs: Blobs): Draft[] {
  const { image } = process;
  if (process.haltDeferred) return halt(process, image, blobs, "stop");
  const instructions = turnLength(process);
  if (instructions <= 0) return halt(process, image, blobs, "error", limitProblem(image.settings.maxInstructions));

  const paging = new SlicePaging(state.core, image.process, process.ownFrames, process.fetchedDescriptor);
  const watch = watchLinks(process, blobs);
  const slice = runSlice(image, blobs, {
    instructions,
    paging,
    breakpoints: watch?.breakpoints,
    inspect: watch?.inspect,
    goesOnAfter:
      process.typingCalls < TYPING_CALLS_PER_SLICE ? undefined : whileThereIsRoom(image.instructions + instructions),
  });
  paging.report(slice.body);

  const drafts = slice.innerCalls.map((call) => draft("SupervisorCalled", call));
  drafts.push(draft("SliceRun", slice.body));
  if (watch) drafts.push(...watch.warnings.values());
  for (const { segment: index, length } of slice.body.lengths) {
    const segment = segmentAt(image, index);
    if (segment.shared) drafts.push(draft("SegmentGrown", { segment: nameOf(segment), length }));
  }
  for (const each of dispatch(state, process, slice, blobs)) drafts.push(each);
  return drafts;
}

/** A process that has typed much goes on through such calls, since ending a slice costs more than the call. */
function whileThereIsRoom(turnEnd: number): SliceOptions["goesOnAfter"] {
  return ({ site }, callsBefore) => site.instructions < turnEnd && callsBefore + 1 < TYPING_CALLS_PER_SLICE;
}

function turnLength({ image, contendedAt }: Process): number {
  const { quantum, maxInstructions } = image.settings;
  const untilLimit = maxInstructions > 0 ? maxInstructions - image.instructions : quantum;
  const ifContended = contendedAt < 0 ? quantum : Math.max(CONTENDED_INSTRUCTIONS, image.instructions - contendedAt);
  return Math.min(quantum, untilLimit, ifContended);
}
