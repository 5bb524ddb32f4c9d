// The image at a point, as it is made a what-if's own: copies of what it can write, and the user's changes.
import type { Segment, SharedFile, Version } from "../../events/messages.js";
import type { History } from "../../history/replay/history.js";
import type { Point } from "../../history/replay/point.js";
import type { Location } from "../../history/replay/search.js";
import { sharedContentsAt } from "../../history/replay/shared-contents.js";
import type { EventSource } from "../../history/source.js";
import { blockKey, clearWords, storeWords } from "../../image/blocks.js";
import { type Image, loadBlock, stackIndex } from "../../image/image.js";
import { objectOf } from "../../image/objects.js";
import type { Recording } from "../../image/recording.js";
import { CLASSES, isSharedClass, isWritable, LINKAGE, pathOf, reachOf, SUPERVISOR } from "../../image/segments.js";
import { withoutCopyPrefix } from "../../image/settings.js";
import { allSnapped } from "../../image/snapped.js";
import { changeSegment, knownSegments, segmentAt, setLength, unsnapLinks } from "../../image/space.js";
import { segmentsInUse } from "../../image/stack/traceback.js";
import { SEGMENT_WORDS } from "../../limits.js";
import { BLOCK_WORDS } from "../../machine/contract.js";
import { labelAt } from "../../object/lookup.js";
import type { SegmentObject } from "../../object/object.js";
import { encodeObject } from "../../object/object-file.js";
import { UserError } from "../../util/errors.js";
import type { Client } from "../client.js";
import { emptyData, type Home } from "./directory.js";
import type { Family } from "./family.js";
import { successorsOf } from "./todays.js";

/** With its `id`, the location may lie in a segment that the process comes to know only later. */
export interface WordChange extends Location {
  word: number;
  /** A descendant's, if the process itself never knows the segment. */
  descriptor?: Segment;
}

/** What the user's changes are made in. Each is keyed by a segment's id, less any what-if's prefix. */
export class Contents {
  /** Of the shared segments. */
  readonly copies = new Map<string, { name: string; words: Float64Array }>();
  /** The other segments in which a word was changed. */
  private readonly patches = new Map<string, { version: Version; object: SegmentObject }>();

  has(id: string): boolean {
    return this.copies.has(id) || this.patches.has(id);
  }

  set(version: Version, object: SegmentObject | undefined, offset: number, word: number): void {
    const id = withoutCopyPrefix(version.id);
    if (isSharedClass(version.segmentClass) || !object) {
      const old = this.copies.get(id)?.words ?? [];
      // As a store would, a change past the end makes it grow.
      const words = new Float64Array(Math.max(old.length, offset + 1));
      words.set(old);
      words[offset] = word;
      this.copies.set(id, { name: version.name, words });
      return;
    }
    if (offset >= object.words.length) throw noSuchWord(version, offset, object.words.length);
    // An object lists the words that use its links, and a changed one may use none.
    const patch = this.patches.get(id) ?? { version, object: { ...object, words: object.words.slice(), linkUses: [] } };
    patch.object.words[offset] = word;
    this.patches.set(id, patch);
  }

  /** Puts them where the services can fetch them. */
  async store({ system: { log } }: Client): Promise<{ copies: SharedFile[]; patched: Version[] }> {
    const empty = emptyData();
    const copies: SharedFile[] = [];
    const patched: Version[] = [];
    for (const [id, { name, words }] of this.copies) {
      const blob = await log.putBlob(encodeObject({ ...empty, words }));
      copies.push({ id, name, blob, length: words.length, temporaryFor: 0, copyOf: "" });
    }
    for (const [id, { version, object }] of this.patches) {
      patched.push({ ...version, id, blob: await log.putBlob(encodeObject(object)) });
    }
    return { copies, patched };
  }
}

export class Branch {
  readonly image: Image;
  readonly contents = new Contents();
  /** Of the versions that unsnapping will find in place of the history's. Their ids are this system's. */
  readonly todays = new Contents();

  /** @param file the history's source, unless that is this system's log. */
  constructor(
    private readonly client: Client,
    private readonly history: History,
    private readonly point: Point,
    private readonly file: EventSource | undefined,
  ) {
    this.image = history.timeline.imageAt(point);
  }

  /** Those that the original met later too, since by now it has written them. */
  async copySharedSegments({ versions, recording, missingDaughter }: Family): Promise<void> {
    const { client, history, image, file } = this;
    const known = new Map(knownSegments(image).map((segment) => [withoutCopyPrefix(segment.id), segment]));
    const sought = new Set(recording.processes.flatMap(({ answers }) => answers.map(({ version }) => version?.id)));
    const shared = [...versions.values()].filter(({ id, segmentClass, temporaryFor }) =>
      known.has(id) ? known.get(id)?.shared : isSharedClass(segmentClass) && (temporaryFor === 0 || sought.has(id)),
    );
    const stack = segmentAt(image, stackIndex(image));
    const wanted = shared.map((version) => ({
      id: known.get(version.id)?.id ?? image.settings.copyPrefix + version.id,
      blob: version.blob,
      present: file ? undefined : async () => (await client.currentWords(version)).words,
    }));
    if (stack.shared) wanted.push({ id: stack.id, blob: "", present: undefined });
    const all = await sharedContentsAt(file ?? client.system.log, history, this.point, wanted, missingDaughter);

    for (const [at, words] of all.entries()) {
      const segment = at < shared.length ? known.get(shared[at].id) : stack;
      if (segment) clearWords(image.blocks, segment.index, 0, SEGMENT_WORDS);
      if (segment) setLength(image, segment.index, words.length);
      if (segment === stack) storeWords(image.blocks, { segment: stack.index, offset: 0, values: [...words] });
      else this.contents.copies.set(shared[at].id, { name: shared[at].name, words });
    }
    changeSegment(image, stack.index, { shared: false });
    image.holdings.clear();
  }

  change(change: WordChange): void {
    const { history, image } = this;
    const { offset, word } = change;
    const { segment, isKnown } = this.segmentOf(change);
    const grows = isWritable(segment) && (isKnown || segment.shared);
    const reach = grows ? reachOf(segment) : segment.length;
    if (!(offset >= 0 && offset < reach)) throw noSuchWord(segment, offset, reach);
    if (isKnown) setLength(image, segment.index, Math.max(segment.length, offset + 1));
    if (grows && !segment.shared) this.blockOf(segment, offset)[offset % BLOCK_WORDS] = word;
    else this.contents.set(segment, objectOf(history.blobs, segment), offset, word);
  }

  unsnap(): void {
    const { image } = this;
    const kept = new Set([SUPERVISOR, ...segmentsInUse(image, this.history.blobs)]);
    unsnapLinks(image, {
      links: allSnapped(image.links).map((link) => link.offset),
      forgotten: knownSegments(image).flatMap(({ index }) => (kept.has(index) ? [] : [index])),
    });
  }

  /** After `unsnap`, the program reads whatever a search finds today. The word has the same label there. */
  async changeTodaysVersions(change: WordChange, home: Home, recording: Recording): Promise<void> {
    const { client, history } = this;
    const { segment, isKnown } = this.segmentOf(change);
    const old = objectOf(history.blobs, segment);
    if (!old || (isKnown && segment.knownAs.length > 0)) return;
    const label = labelAt(old, change.offset);
    for (const version of await successorsOf(client, home, recording, segment)) {
      const object = await client.object(version);
      const start = label ? object?.labels.find(({ name }) => name === label.name)?.offset : 0;
      // A file's paths may mean other segments here.
      if (start === undefined && this.file) continue;
      if (start === undefined) {
        throw new UserError(`today's ${pathOf(version)}, which --unsnap finds, has no label "${label?.name}"`);
      }
      const contents = !this.file && this.contents.has(version.id) ? this.contents : this.todays;
      if (isSharedClass(version.segmentClass) && !contents.has(version.id)) {
        contents.copies.set(version.id, { name: version.name, words: (await client.currentWords(version)).words });
      }
      contents.set(version, object, start + (label?.distance ?? change.offset), change.word);
    }
  }

  private segmentOf({ segment: index, id, descriptor }: WordChange): { segment: Segment; isKnown: boolean } {
    const { history, image } = this;
    const known = image.segments.find((each) => (id === undefined ? each?.index === index : each?.id === id));
    const segment = known ?? history.segments.find((each) => each.id === id) ?? descriptor;
    if (!segment) throw new UserError(`process ${history.process} has no descriptor ${index} at that point`);
    if (segment.index <= LINKAGE || segment.index === SUPERVISOR) {
      const title = segment.index === SUPERVISOR ? "sup" : CLASSES[segment.segmentClass].title;
      throw new UserError(`a word of ${title} cannot be changed: it belongs to the supervisor`);
    }
    return { segment, isKnown: known !== undefined };
  }

  private blockOf(segment: Segment, offset: number): Float64Array {
    const block = new Float64Array(BLOCK_WORDS);
    loadBlock(this.image, this.history.blobs, segment, offset, block);
    this.image.blocks.set(blockKey(segment.index, offset), block);
    return block;
  }
}

function noSuchWord({ name }: Version, offset: number, room: number): UserError {
  return new UserError(`there is no word ${offset} in "${name}": it has room for ${room}`);
}
