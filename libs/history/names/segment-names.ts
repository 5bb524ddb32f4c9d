// Which segment a name means. A process may know several under one name: two classes at once, or one version after
// another, and it may know one by another name than its proper one.
import type { Segment } from "../../events/messages.js";
import type { Image } from "../../image/image.js";
import type { History } from "../replay/history.js";

/** How a segment stands to its name at some moment. The lower, the better its claim. */
const STANDING = { known: 0, foundLater: 1, forgotten: 2, absent: 3 };

export interface Claim {
  segment: Segment;
  standing: number;
}

/** One segment may hold several descriptors in turn, and one descriptor several segments. */
export function descriptorKey({ index, id }: Segment): string {
  return `${index} ${id}`;
}

export function isPresent(image: Image, { index, id }: Segment): boolean {
  return image.segments[index]?.id === id;
}

/** Every descriptor that the process ever had, once each. */
export function allDescriptors(history: History): Segment[] {
  return [...new Map(history.segments.map((segment) => [descriptorKey(segment), segment])).values()];
}

/** Those that ever had this name, as their proper name or another. */
export function everNamed(history: History, name: string): Segment[] {
  const named = history.namings.filter(({ segment }) => segment.name === name || segment.knownAs.includes(name));
  return [...new Map(named.map(({ segment }) => [descriptorKey(segment), segment])).values()];
}

/**
 * Of each name and class, the version that a link would reach now: the one known by that name, or else the next that a
 * search finds. Only with neither does the name mean an old version, the latest.
 *
 * @param name what they were asked for by; without it, any name counts.
 */
export function currentVersions(history: History, image: Image, segments: Segment[], name?: string): Claim[] {
  const answers = ({ knownAs }: Segment): boolean => (name === undefined ? knownAs.length > 0 : knownAs.includes(name));
  const [next, last] = [new Map<string, number>(), new Map<string, number>()];
  for (const [turn, { segment, instructions }] of history.namings.entries()) {
    const key = descriptorKey(segment);
    if (instructions < image.instructions) last.set(key, turn);
    else if (answers(segment) && !next.has(key)) next.set(key, turn);
  }
  const rank = (segment: Segment): [standing: number, order: number] => {
    const key = descriptorKey(segment);
    const present = isPresent(image, segment) ? image.segments[segment.index] : undefined;
    if (present && answers(present)) return [STANDING.known, 0];
    if (next.has(key)) return [STANDING.foundLater, next.get(key) ?? 0];
    return [present ? STANDING.forgotten : STANDING.absent, -(last.get(key) ?? -1)];
  };
  const best = new Map<string, (Claim & { order: number })[]>();
  for (const segment of segments) {
    const [standing, order] = rank(segment);
    const family = `${name ?? segment.name} ${segment.segmentClass}`;
    const rivals = best.get(family) ?? [];
    const lead = rivals.length > 0 ? rivals[0].standing - standing || rivals[0].order - order : 1;
    if (lead >= 0) best.set(family, [...(lead === 0 ? rivals : []), { segment, standing, order }]);
  }
  return [...best.values()].flat();
}

/** Such as "<alpha>" or "<alpha data>": the shortest name that means this segment now; or else its index. */
export function holderName(image: Image, segment: Segment): string {
  const [name = segment.name] = segment.knownAs.includes(segment.name) ? [] : segment.knownAs;
  const rivals = image.segments.filter(
    (each) => each && each.index !== segment.index && (each.name === name || each.knownAs.includes(name)),
  );
  const isForgotten = segment.directory !== "" && segment.knownAs.length === 0 && segment.blob !== "";
  if (isForgotten || rivals.some((each) => each?.segmentClass === segment.segmentClass)) return String(segment.index);
  return rivals.length > 0 ? `<${name} ${segment.segmentClass}>` : `<${name}>`;
}
