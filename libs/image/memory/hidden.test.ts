import fc from "fast-check";
import { expect, test } from "vitest";
import { addressSpaceCreated } from "../../../test/support/first-image.js";
import { blobs, versionOf } from "../../../test/support/given.js";
import { itsPair } from "../../machine/pointers.js";
import { imageFrom, peek } from "../image.js";
import { objectOf } from "../objects.js";
import { LINKAGE, nameOf, segmentFor } from "../segments.js";
import { allSnapped, snap, unsnap } from "../snapped.js";
import { changeSegment, knownSegments, makeKnown, release, segmentAt } from "../space.js";

const first = addressSpaceCreated(" entry main\n main: lda <a>↑[k]").body.image;
const libraries = [0, 1, 7, 40].map((links) =>
  versionOf(`lib${links}`, ["nop", ...Array.from({ length: links }, (_, at) => `lda <a>↑[k${at}]`)].join("\n")),
);

function know(image, version) {
  const section = segmentAt(image, LINKAGE).length;
  const sectionWords = objectOf(blobs, version).linkage.length;
  makeKnown(image, { ...segmentFor(version, image.segments.length), section, sectionWords });
}

test("processes that know a segment alike share its descriptor, and a change to one is not seen by the other", () => {
  const [one, other] = [imageFrom(first), imageFrom(first)];
  for (const image of [one, other]) know(image, libraries[0]);
  expect(one.segments[6]).toBe(other.segments[6]);
  changeSegment(one, 6, { connected: true, knownAs: ["x"] });
  expect(other.segments[6]).toMatchObject({ connected: false, knownAs: [] });
});

test("processes share a full block of links that they snapped alike, until one of them changes it", () => {
  const link = (offset, to = offset) => ({ offset, words: itsPair(6, to), target: 6 });
  const all = Array.from({ length: 32 }, (_, pair) => link(2 * pair));
  const [one, other, third] = [new Map(), new Map(), new Map()];
  for (const links of [one, other, third]) for (const each of all) snap(links, each);
  expect(one.get(0)).toBe(other.get(0));
  unsnap(one, 4);
  snap(third, link(4, 99));
  expect([one, other, third].map(allSnapped)).toEqual([all.toSpliced(2, 1), all, all.with(2, link(4, 99))]);
});

test("a linkage segment is its own sections and snapped links, whatever other processes have laid out", () => {
  const word = fc.integer({ min: 0, max: 2 ** 36 - 1 });
  const target = fc.oneof(fc.nat(9), fc.integer({ min: 4094, max: 4097 }), fc.nat(2 ** 18 - 1));
  const pointer = fc.tuple(target, fc.nat(2 ** 18 - 1), fc.constantFrom(0, 0, 0o20));
  const snapped = fc.oneof(
    pointer.map((parts) => ({ words: itsPair(...parts), target: parts[0] })),
    fc.record({ words: fc.array(word, { minLength: 1, maxLength: 2 }), target }),
  );
  const known = fc.array(fc.tuple(fc.constantFrom(...libraries), fc.boolean()));
  const property = fc.property(known, fc.array(fc.tuple(fc.nat(), snapped)), (versions, links) => {
    const image = imageFrom(first);
    for (const [version] of versions) know(image, version);
    for (const [at, [, released]] of versions.entries()) {
      if (released) release(image, { segment: nameOf(segmentAt(image, 6 + at)), links: [] });
    }
    const words = new Float64Array(segmentAt(image, LINKAGE).length);
    words.set(itsPair(0, 0));
    for (const each of knownSegments(image)) words.set(objectOf(blobs, each)?.linkage ?? [], each.section);
    const byOffset = new Map(links.map(([at, link]) => [(2 * at) % words.length, link]));
    const expected = [...byOffset].map(([offset, link]) => ({ offset, ...link })).sort((a, b) => a.offset - b.offset);
    for (const link of expected) {
      snap(image.links, link);
      words.set(link.words, link.offset);
    }
    expect(allSnapped(image.links)).toEqual(expected);
    expect(words.map((_, at) => peek(image, blobs, LINKAGE, at))).toEqual(words);
  });
  fc.assert(property, { seed: 636 });
});
