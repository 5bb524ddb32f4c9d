import type { Blobs } from "../../events/blobs.js";
import type { Image } from "../image.js";
import { type Activation, activations, describeActivation, type Frame } from "./traceback.js";

const INNER_FRAMES = 6;
const OUTER_FRAMES = 4;
const NAMED_IN_FOLD = 4;

/** Such as `<fact>↑[fact](9, 0) at fact.asm:9`. */
export function frameText(frame: Frame): string {
  const name = frame.procedure ? `<${frame.segment}>↑[${frame.procedure}]` : `<${frame.segment}>↑${frame.offset}`;
  const list = frame.hasList ? `(${frame.arguments.join(", ")})` : "";
  const line = frame.source ? ` at ${frame.source.file}:${frame.source.line}` : "";
  return `${name}${list}${line}${frame.unreadable ? "; its frame cannot be read, so its callers are unknown" : ""}`;
}

/** A line a frame, innermost first. The middle of a deep stack is folded into one line, unless `whole`. */
export function tracebackLines(image: Image, blobs: Blobs, whole = false): string[] {
  const frames = activations(image, blobs);
  const line = (frame: Activation, depth: number): string =>
    `#${depth} ${frameText(describeActivation(image, blobs, frame))}`;
  if (whole || frames.length <= INNER_FRAMES + OUTER_FRAMES + 2) return frames.map(line);

  const outer = frames.length - OUTER_FRAMES;
  const folded = frames.slice(INNER_FRAMES, outer);
  const counts = new Map<string, number>();
  for (const frame of folded) {
    const { segment, procedure } = describeActivation(image, blobs, { ...frame, hasList: false });
    counts.set(procedure || segment, (counts.get(procedure || segment) ?? 0) + 1);
  }
  const named = [...counts].slice(0, NAMED_IN_FOLD).map(([name, count]) => `${name} × ${count}`);
  const fold = `… ${folded.length} more frames: ${named.join(", ")}${counts.size > NAMED_IN_FOLD ? " and others" : ""}`;
  return [
    ...frames.slice(0, INNER_FRAMES).map(line),
    fold,
    ...frames.slice(outer).map((frame, at) => line(frame, outer + at)),
  ];
}
