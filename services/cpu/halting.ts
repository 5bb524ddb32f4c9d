// Taking a process off the processor, for a while or for good. Either way it gives back its shared pages,
// so that what it wrote is in their files and no one waits for it.
import type { Blobs } from "../../libs/events/blobs.js";
import { type Body, type Draft, draft } from "../../libs/events/event.js";
import type { Problem } from "../../libs/events/messages.js";
import type { Image } from "../../libs/image/image.js";
import { contentsOf, ownerOf } from "../../libs/image/segments.js";
import { knownSegments } from "../../libs/image/space.js";
import { likelyCause } from "../../libs/image/stack/likely-cause.js";
import { activations, describeActivation, segmentsInUse } from "../../libs/image/stack/traceback.js";
import { tracebackLines } from "../../libs/image/stack/traceback-text.js";
import { PROCESS_ID } from "../../libs/image/supervisor/problems.js";
import { messageOf } from "../../libs/util/errors.js";
import { applied, returnPages } from "./changes.js";
import { withLikelyCause } from "./problems.js";
import { countsOf, type Process } from "./state.js";

/** @param image the process's image as it will be when these events are applied. */
export function halt(
  process: Process,
  image: Image,
  blobs: Blobs,
  reason: "pause" | "stop" | "error",
  problem?: Problem,
  link = "",
): Draft[] {
  return [
    // A call that has no answer is made again on resuming.
    ...(process.call ? [applied(image, { $case: "rewound", value: image.registers.ic - 1 })] : []),
    ...returnPages(image),
    draft("ProcessHalted", {
      reason,
      ...readStack(image, blobs, problem),
      counts: countsOf(process, image),
      inCall: process.call !== undefined,
      link,
    }),
  ];
}

/** @param exitCode undefined if it was killed. */
export function unload(process: Process, image: Image, exitCode: number | undefined): Draft[] {
  const own = image.segments.flatMap((segment) => {
    const contents = segment && !segment.shared ? contentsOf(segment, image.process) : "";
    return ownerOf(contents) === image.process ? [contents] : [];
  });
  return [
    ...returnPages(image),
    draft("ProcessUnloaded", {
      killed: exitCode === undefined,
      exitCode: exitCode ?? 0,
      counts: countsOf(process, image),
      contents: [...new Set([...own, ...(process.releasedContents ?? [])])],
      awaited: process.awaited,
    }),
  ];
}

/** Halting must not fail, even if a segment's blob is lost: the process would keep its turn, and hold up the rest. */
function readStack(image: Image, blobs: Blobs, problem: Problem | undefined): Partial<Body<"ProcessHalted">> {
  const own = problem && { ...problem, advice: problem.advice.replaceAll(PROCESS_ID, String(image.process)) };
  try {
    return {
      problem: own && located(own, image, blobs),
      traceback: tracebackLines(image, blobs),
      inUse: segmentsInUse(image, blobs),
    };
  } catch (error) {
    const inUse = knownSegments(image).map(({ index }) => index);
    return { problem: own, traceback: [`the stack cannot be read: ${messageOf(error)}`], inUse };
  }
}

/** Adds the source line. */
function located(problem: Problem, image: Image, blobs: Blobs): Problem {
  const source = activations(image, blobs)
    .slice(0, 2)
    .map((activation) => describeActivation(image, blobs, activation).source)
    .find(Boolean);
  const line = source
    ? [{ label: `${source.file}:${source.line}`, text: source.text.trim().replace(/\s+/g, " ") }]
    : [];
  const cause = likelyCause(image, blobs, problem.kind);
  return withLikelyCause({ ...problem, notes: [...line, ...problem.notes] }, cause);
}
