// A what-if: a new process that goes on from a point of another's history, with its own copy of all it can write.

import type { Segment, SharedFile } from "../events/messages.js";
import type { History } from "../history/replay/history.js";
import type { Point } from "../history/replay/point.js";
import type { Location } from "../history/replay/search.js";
import { nextGrants, segmentsWithDescendants, sharedContentsAt } from "../history/replay/shared-contents.js";
import type { EventSource } from "../history/source.js";
import { blockKey, clearWords, storeWords } from "../image/blocks.js";
import { type Image, imageMessage, loadBlock, stackIndex } from "../image/image.js";
import { objectOf } from "../image/objects.js";
import { CLASSES, isWritable, LINKAGE, reachOf, SUPERVISOR } from "../image/segments.js";
import { copyPrefixOf } from "../image/settings.js";
import { allSnapped } from "../image/snapped.js";
import { changeSegment, knownSegments, segmentAt, setLength, unsnapLinks } from "../image/space.js";
import { segmentsInUse } from "../image/stack/traceback.js";
import { entryNamed } from "../image/supervisor/entries.js";
import { SEGMENT_WORDS } from "../limits.js";
import { BLOCK_WORDS } from "../machine/contract.js";
import type { SegmentObject } from "../object/object.js";
import { encodeObject } from "../object/object-file.js";
import { assemble } from "../toolchain/assembler/assembler.js";
import { UserError } from "../util/errors.js";
import type { Client } from "./client.js";
import { installDependencies } from "./what-if-directory.js";

/** With its `id`, the location may lie in a segment that the process comes to know only later. */
export interface WordChange extends Location {
  word: number;
}

export interface WhatIfOptions {
  /** As `resume --unsnap`. */
  unsnap?: boolean;
  changes?: readonly WordChange[];
  /** In all, counted from the original's start. By default there is no limit. */
  maxInstructions?: number;
  /** The file that the history is from, if it is not from this system's log. */
  file?: EventSource;
}

export interface WhatIf {
  process: number;
  /** The count that it goes on from. A supervisor call with no answer yet is made again, so this may be one less. */
  instructions: number;
  /** For a person: what the original had that the what-if has not. */
  notices: string[];
}

export async function startWhatIf(
  client: Client,
  history: History,
  asked: Point,
  options: WhatIfOptions = {},
): Promise<WhatIf> {
  const point = isInCall(history, asked) ? history.pointAt(asked.instructions - 1) : asked;
  const { file, unsnap = false } = options;
  const source = file ?? client.system.log;
  const segments = await segmentsWithDescendants(source, history);
  const branch = new Branch(history, point);
  const { image, patched } = branch;
  await branch.copySharedSegments(segments, source, file ? undefined : client);
  for (const change of options.changes ?? []) branch.change(change);
  if (unsnap) branch.unsnap();

  const copies = await branch.store(client);
  const rename = await installDependencies(client, image, history.blobs, {
    recorded: file && segments,
    patched,
    unsnap,
  });
  const origin = {
    process: file ? 0 : history.process,
    instructions: point.instructions,
    output: history.outputAt(point),
    copies: copies.map((copy) => ({ ...copy, id: rename(copy.id) })),
  };
  const settings = { ...image.settings, maxInstructions: options.maxInstructions ?? 0 };
  const name = history.created?.name ?? "";
  const [process] = await client.start([{ name, settings, firstOffset: 0, image: imageMessage(image), origin }]);
  return { process, instructions: point.instructions, notices: lostStateNotices(history, point) };
}

/** Whether the process waits there for the answer to a supervisor call. */
function isInCall(history: History, point: Point): boolean {
  const { instructions } = point;
  const call = history.marks.find((mark) => mark.kind === "call" && mark.point.instructions === instructions)?.event;
  if (call?.type !== "SupervisorCalled" || call.body.refused || entryNamed(call.body.entry).posted) return false;
  const since = history.timeline.steps.slice(history.pointAt(instructions).step, point.step);
  return !since.some(
    ({ type, body }) => type === "ChangeApplied" && ["replied", "rewound"].includes(body.change?.$case ?? ""),
  );
}

/** The image at a point, as it is made the what-if's own. */
class Branch {
  readonly image: Image;
  /** By segment id: the segments that no process can write, with the words that the user changed. */
  readonly patched = new Map<string, SegmentObject>();
  private readonly copies = new Map<string, { name: string; words: Float64Array }>();

  constructor(
    private readonly history: History,
    private readonly point: Point,
  ) {
    this.image = history.timeline.imageAt(point);
  }

  /** Those that the original met later too, since by now it has written them. */
  async copySharedSegments(segments: Segment[], source: EventSource, client: Client | undefined): Promise<void> {
    const { history, image, point } = this;
    const stack = segmentAt(image, stackIndex(image));
    const exists = ({ id, temporaryFor, blob }: Segment): boolean =>
      temporaryFor === 0 || blob !== "" || image.segments.some((each) => each?.id === id);
    const shared = [...segments.filter((each) => each.shared && exists(each)), ...(stack.shared ? [stack] : [])];
    const grants = await nextGrants(
      source,
      history,
      point,
      shared.map(({ id }) => id),
    );
    for (const segment of shared) {
      const present = segment === stack ? new Float64Array() : await this.presentWords(segment, client);
      const words = sharedContentsAt(history, point, segment.id, grants.get(segment.id) ?? new Map(), present);
      const known = image.segments.find((each) => each?.id === segment.id);
      if (known) clearWords(image.blocks, known.index, 0, SEGMENT_WORDS);
      if (known) setLength(image, known.index, words.length);
      if (segment === stack) storeWords(image.blocks, { segment: stack.index, offset: 0, values: [...words] });
      else this.copies.set(segment.id, { name: segment.name, words });
    }
    changeSegment(image, stack.index, { shared: false });
    image.holdings.clear();
  }

  change({ segment: index, offset, id, word }: WordChange): void {
    const { history, image } = this;
    const known = image.segments.find((each) => (id === undefined ? each?.index === index : each?.id === id));
    const segment = known ?? history.segments.find((each) => each.id === id);
    if (!segment) throw new UserError(`process ${history.process} has no descriptor ${index} at that point`);
    if (segment.index <= LINKAGE || segment.index === SUPERVISOR) {
      const title = segment.index === SUPERVISOR ? "sup" : CLASSES[segment.segmentClass].title;
      throw new UserError(`a word of ${title} cannot be changed: it belongs to the supervisor`);
    }
    const copy = this.copies.get(segment.id);
    const grows = isWritable(segment) && (known || copy);
    const reach = grows ? reachOf(segment) : segment.length;
    if (!(offset >= 0 && offset < reach)) {
      throw new UserError(`there is no word ${offset} in "${segment.name}": it has room for ${reach}`);
    }
    // As a store would, a change past the end makes a writable segment grow.
    if (known) setLength(image, known.index, Math.max(known.length, offset + 1));
    if (copy) {
      const length = Math.max(copy.words.length, offset + 1);
      copy.words = Float64Array.from({ length }, (_, at) => (at === offset ? word : (copy.words[at] ?? 0)));
    } else if (known && grows) this.blockOf(known, offset)[offset % BLOCK_WORDS] = word;
    else this.patch(segment).words[offset] = word;
  }

  unsnap(): void {
    const { image } = this;
    const kept = new Set([SUPERVISOR, ...segmentsInUse(image, this.history.blobs)]);
    unsnapLinks(image, {
      links: allSnapped(image.links).map((link) => link.offset),
      forgotten: knownSegments(image).flatMap(({ index }) => (kept.has(index) ? [] : [index])),
    });
  }

  /** Puts the patched segments and the copies where the services can fetch them. */
  async store({ system: { log } }: Client): Promise<SharedFile[]> {
    for (const segment of knownSegments(this.image)) {
      const patched = this.patched.get(segment.id);
      if (patched) changeSegment(this.image, segment.index, { blob: await log.putBlob(encodeObject(patched)) });
    }
    const empty = assemble("class data", { fileName: "copy.asm" }).object as SegmentObject;
    const files: SharedFile[] = [];
    for (const [id, { name, words }] of this.copies) {
      const blob = await log.putBlob(encodeObject({ ...empty, words }));
      files.push({ id, name, blob, length: words.length, temporaryFor: 0, copyOf: "" });
    }
    return files;
  }

  /** For the pages that no one has had since. A what-if's own copies are gone once it has ended. */
  private async presentWords(segment: Segment, client: Client | undefined): Promise<Float64Array> {
    const { blobs, created, process } = this.history;
    const inherited = created?.origin?.copies.find(({ id }) => copyPrefixOf(process) + id === segment.id);
    if (client && !inherited) return (await client.currentWords(segment)).words;
    return objectOf(blobs, inherited ?? segment)?.words ?? new Float64Array();
  }

  private blockOf(segment: Segment, offset: number): Float64Array {
    const block = new Float64Array(BLOCK_WORDS);
    loadBlock(this.image, this.history.blobs, segment, offset, block);
    this.image.blocks.set(blockKey(segment.index, offset), block);
    return block;
  }

  private patch(segment: Segment): SegmentObject {
    const object = objectOf(this.history.blobs, segment) as SegmentObject;
    // An object lists the words that use its links, and a changed one may use none.
    const patched = this.patched.get(segment.id) ?? { ...object, words: object.words.slice(), linkUses: [] };
    this.patched.set(segment.id, patched);
    return patched;
  }
}

function lostStateNotices(history: History, point: Point): string[] {
  const interlocks = new Set<string>();
  const calls = { fork: 0, join: 0 };
  for (const { type, body } of history.events.slice(0, history.eventsBefore(point))) {
    if (type === "LockTaken") interlocks.add(body.interlock);
    else if (type === "LockFreed") interlocks.delete(body.interlock);
    else if (type === "CallAnswered" && !body.cancelled && (body.entry === "fork" || body.entry === "join")) {
      calls[body.entry]++;
    }
  }
  const original = `process ${history.process}`;
  return [
    ...[...interlocks].map((each) => `${original} held the interlock ${each} there; the what-if does not`),
    ...(calls.fork > calls.join ? [`the daughters of ${original} stay hers, so the what-if cannot join them`] : []),
  ];
}
