import type { Blobs } from "../events/blobs.js";
import type { Image } from "./image.js";
import { activations, describeActivation, type Frame } from "./traceback.js";

const INNER_FRAMES = 6;
const OUTER_FRAMES = 4;
const NAMED_IN_FOLD = 4;

/** Such as `<fact>↑[fact](9, 0) at fact.asm:9`. */
export function frameText(frame: Frame): string {
  const name = frame.procedure ? `<${frame.segment}>↑[${frame.procedure}]` : `<${frame.segment}>↑${frame.offset}`;
  const list = frame.hasList ? `(${frame.arguments.join(", ")})` : "";
  return `${name}${list}${frame.source ? ` at ${frame.source.file}:${frame.source.line}` : ""}`;
}

/** A line a frame, innermost first. The middle of a deep stack is folded into one line, unless `whole`. */
export function tracebackLines(image: Image, blobs: Blobs, whole = false): string[] {
  const frames = activations(image, blobs).map((activation) => describeActivation(image, blobs, activation));
  const lines = frames.map((frame, depth) => `#${depth} ${frameText(frame)}`);
  if (whole || frames.length <= INNER_FRAMES + OUTER_FRAMES + 2) return lines;

  const folded = frames.slice(INNER_FRAMES, -OUTER_FRAMES);
  const counts = new Map<string, number>();
  for (const { segment, procedure } of folded)
    counts.set(procedure || segment, (counts.get(procedure || segment) ?? 0) + 1);
  const named = [...counts].slice(0, NAMED_IN_FOLD).map(([name, count]) => `${name} × ${count}`);
  const fold = `… ${folded.length} more frames: ${named.join(", ")}${counts.size > NAMED_IN_FOLD ? " and others" : ""}`;
  return [...lines.slice(0, INNER_FRAMES), fold, ...lines.slice(-OUTER_FRAMES)];
}
