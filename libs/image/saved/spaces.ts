// Address spaces as a checkpoint holds them. What processes share is saved once, and shared again on loading. The rest
// is mostly small integers, which go in one array for all the spaces, since that encodes in no time.
import type { Segment, Settings } from "../../events/messages.js";
import { BLOCK_WORDS } from "../../machine/contract.js";
import { type Descriptor, descriptorOf } from "../descriptors.js";
import { HIDDEN_NAMES, hiddenSegment } from "../segments.js";
import { isFull, PAIRS_PER_BLOCK, type Slot, type SnappedLinks, snap } from "../snapped.js";
import { type AddressSpace, measureHiddenSegments } from "../space.js";

type Space = AddressSpace & { settings: Settings };

/** A space without the fields that are in `SavedParts`. */
export type Saved<Each extends Space> = Omit<Each, "segments" | "sections" | "links" | "settings">;

export interface SavedParts {
  /** For each space in turn: its settings, descriptors, sections and links. A list starts with its length. */
  integers: Int32Array;
  /** What the integers refer to, by place. */
  descriptors: Segment[];
  objects: object[];
}

/** In the place of a released descriptor, or of a block of links whose slots follow. */
const NONE = -1;

export class SpaceSaver {
  private integers = new Int32Array(1024);
  private length = 0;
  private readonly descriptors: Segment[] = [];
  private readonly objects: object[] = [];
  private readonly places = new Map<object, number>();

  get parts(): SavedParts {
    return { integers: this.integers.subarray(0, this.length), descriptors: this.descriptors, objects: this.objects };
  }

  /** The result holds much of the space itself, so it must be encoded before that changes. */
  save<Each extends Space>(space: Each): Saved<Each> {
    const { settings, segments, sections, links } = space;
    this.write(this.placeIn(this.objects, settings));
    // The hidden segments follow from the others and the process's id.
    this.write(segments.length);
    for (let index = HIDDEN_NAMES.length; index < segments.length; index++) {
      const segment = segments[index];
      this.write(segment ? this.placeIn(this.descriptors, segment) : NONE);
    }
    this.write(sections.length);
    for (const index of sections) this.write(index);
    this.write(links.size);
    for (const [number, slots] of links) this.writeLinks(number, slots);
    return { ...space, settings: undefined, segments: undefined, sections: undefined, links: undefined };
  }

  private writeLinks(number: number, slots: Slot[]): void {
    const isObject = isFull(slots) || slots.some((slot) => typeof slot !== "number");
    this.write(number);
    this.write(isObject ? this.placeIn(this.objects, slots) : NONE);
    if (!isObject) for (const slot of slots) this.write(slot as number);
  }

  private write(integer: number): void {
    if (this.length === this.integers.length) {
      const larger = new Int32Array(2 * this.length);
      larger.set(this.integers);
      this.integers = larger;
    }
    this.integers[this.length++] = integer;
  }

  private placeIn<Part extends object>(table: Part[], part: Part): number {
    let place = this.places.get(part);
    if (place === undefined) {
      place = table.push(part) - 1;
      this.places.set(part, place);
    }
    return place;
  }
}

/** Takes the spaces in the order in which they were saved. */
export class SpaceLoader {
  private readonly descriptors: Descriptor[];
  private at = 0;

  constructor(private readonly parts: SavedParts) {
    this.descriptors = parts.descriptors.map((segment) => descriptorOf(segment));
  }

  /** Makes the space out of `saved` itself. */
  load<Each extends Space>(saved: Saved<Each>, process: number): Each {
    const space = saved as Each;
    space.settings = this.parts.objects[this.read()] as Settings;
    space.segments = this.list(this.read(), (index) => {
      if (index < HIDDEN_NAMES.length) return descriptorOf(hiddenSegment(HIDDEN_NAMES[index], index, process));
      const place = this.read();
      return place === NONE ? undefined : this.descriptors[place];
    });
    space.sections = this.list(this.read(), this.read);
    space.links = new Map();
    for (let left = this.read(); left > 0; left--) {
      const [number, place] = [this.read(), this.read()];
      const slots = place === NONE ? this.list(PAIRS_PER_BLOCK, this.read) : (this.parts.objects[place] as Slot[]);
      space.links.set(number, slots);
    }
    measureHiddenSegments(space);
    return space;
  }

  private readonly read = (): number => this.parts.integers[this.at++];

  private list<Item>(length: number, item: (index: number) => Item): Item[] {
    const items: Item[] = new Array(length);
    for (let index = 0; index < length; index++) items[index] = item(index);
    return items;
  }
}

/** In version 1 each pair had three numbers: its two words and its target, or -1 for what it lacked. */
export type Version1<Each extends Space> = Omit<Each, "links"> & {
  links: Map<number, Float64Array>;
  boundaries: number[];
};

export function upgradeSpace<Each extends Space>({ boundaries: _, ...old }: Version1<Each>): Each {
  const links: SnappedLinks = new Map();
  for (const [number, block] of old.links) {
    for (let pair = 0; pair < BLOCK_WORDS / 2; pair++) {
      const [even, odd, target] = block.subarray(3 * pair, 3 * pair + 3);
      const words = odd < 0 ? [even] : [even, odd];
      if (even >= 0) snap(links, { offset: number * BLOCK_WORDS + 2 * pair, words, target });
    }
  }
  const space = old as unknown as Each;
  const segments = space.segments.map((segment) => segment && descriptorOf(segment));
  return { ...space, segments, links, settings: { ...space.settings, eager: false } };
}
