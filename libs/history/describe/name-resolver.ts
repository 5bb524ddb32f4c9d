// What is known of a process when one of its events is described: enough to turn numbers into names.
import type { Blobs } from "../../events/blobs.js";
import type { Segment, Site } from "../../events/messages.js";
import { objectOf } from "../../image/objects.js";
import { linkAt, sourceLineAt } from "../../object/lookup.js";
import type { Link, SegmentObject } from "../../object/object.js";
import { placeName } from "../view/places.js";

export type Descriptor = Pick<Segment, "name" | "blob" | "section" | "sectionWords">;

export class NameResolver {
  /** The blobs that were asked for and are not at hand. The description is plainer without them. */
  readonly missing: string[] = [];

  constructor(
    private readonly descriptors: readonly (Descriptor | undefined)[],
    private readonly blobs: Blobs,
  ) {}

  name(index: number): string {
    return this.descriptors[index]?.name ?? `descriptor ${index}`;
  }

  /** Such as "main+14". */
  place({ segment, offset }: Pick<Site, "segment" | "offset">): string {
    return placeName(segment.name, this.object(this.descriptors[segment.index]), offset);
  }

  /** Such as ", at main.asm:5"; or nothing. */
  atLine({ segment, offset }: Pick<Site, "segment" | "offset">): string {
    const object = this.object(this.descriptors[segment.index]);
    const source = object && sourceLineAt(object, offset);
    return source ? `, at ${source.file}:${source.line}` : "";
  }

  /**
   * The link at this word of the linkage segment: where it is, as "lp↑6", and what it says.
   * @param likelyOwner saves a search among thousands of descriptors.
   */
  link(offset: number, likelyOwner = 0): { place: string; owner?: string; link?: Link; words?: number[] } {
    const owns = (each?: Descriptor) => each && offset >= each.section && offset < each.section + each.sectionWords;
    const owner = owns(this.descriptors[likelyOwner]) ? this.descriptors[likelyOwner] : this.descriptors.find(owns);
    if (!owner) return { place: `lb↑${offset}` };
    const object = this.object(owner);
    const displacement = offset - owner.section;
    return {
      place: `lp↑${displacement}`,
      owner: owner.name,
      link: object && linkAt(object, displacement),
      words: object && Array.from(object.linkage.subarray(displacement, displacement + 2)),
    };
  }

  private object(descriptor: Descriptor | undefined): SegmentObject | undefined {
    if (!descriptor?.blob) return undefined;
    if (this.blobs.get(descriptor.blob)) return objectOf(this.blobs, descriptor);
    if (!this.missing.includes(descriptor.blob)) this.missing.push(descriptor.blob);
    return undefined;
  }
}
