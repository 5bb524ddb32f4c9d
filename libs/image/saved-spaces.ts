// Address spaces as a checkpoint holds them: each descriptor once, however many processes share it.
import type { Segment, Settings } from "../events/messages.js";
import { BLOCK_WORDS } from "../machine/contract.js";
import { type Descriptor, descriptorOf, isShareable } from "./descriptors.js";
import { type SnappedLinks, snap } from "./snapped.js";
import type { AddressSpace } from "./space.js";

/** Each descriptor is replaced by its place in a table. */
export type Saved<Space extends AddressSpace> = Omit<Space, "segments"> & { segments: number[] };

const RELEASED = -1;

export class DescriptorTable {
  readonly descriptors: Descriptor[];
  private readonly places = new Map<Descriptor, number>();

  /** @param saved the `descriptors` of the table that saved the spaces to be loaded. */
  constructor(saved: Segment[] = []) {
    this.descriptors = saved.map((segment) => descriptorOf(segment));
  }

  /** It shares all else with the space, so it must be encoded before that changes. */
  save<Space extends AddressSpace>(space: Space): Saved<Space> {
    return { ...space, segments: space.segments.map((each) => (each ? this.placeOf(each) : RELEASED)) };
  }

  /** Uses up `saved`. */
  load<Space extends AddressSpace>(saved: Saved<Space>): Space {
    const segments = saved.segments.map((place) => (place === RELEASED ? undefined : this.descriptors[place]));
    return Object.assign(saved as object, { segments }) as Space;
  }

  private placeOf(descriptor: Descriptor): number {
    if (!isShareable(descriptor)) return this.descriptors.push(descriptor) - 1;
    let place = this.places.get(descriptor);
    if (place === undefined) {
      place = this.descriptors.push(descriptor) - 1;
      this.places.set(descriptor, place);
    }
    return place;
  }
}

/** In version 1 each pair had three numbers: its two words and its target, or -1 for what it lacked. */
export type Version1<Space extends AddressSpace> = Omit<Space, "links"> & {
  links: Map<number, Float64Array>;
  boundaries: number[];
};

export function upgradeSpace<Space extends AddressSpace & { settings: Settings }>({
  boundaries: _,
  ...old
}: Version1<Space>): Space {
  const links: SnappedLinks = new Map();
  for (const [number, block] of old.links) {
    for (let pair = 0; pair < BLOCK_WORDS / 2; pair++) {
      const [even, odd, target] = block.subarray(3 * pair, 3 * pair + 3);
      const words = odd < 0 ? [even] : [even, odd];
      if (even >= 0) snap(links, { offset: number * BLOCK_WORDS + 2 * pair, words, target });
    }
  }
  const { segments, settings } = old as unknown as Space;
  const descriptors = segments.map((segment) => segment && descriptorOf(segment));
  return { ...old, segments: descriptors, links, settings: { ...settings, eager: false } } as unknown as Space;
}
