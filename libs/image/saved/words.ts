// Images' registers and written blocks as a checkpoint holds them. They are most of its size and mostly zeros, so they
// are packed as the numbers in events are.
import { Packer } from "../../events/encoding/packer.js";
import { Unpacker } from "../../events/encoding/unpacker.js";
import type { Image } from "../image.js";

export type ImageWords = Pick<Image, "registers" | "blocks">;

export function packWords(images: Iterable<ImageWords>): Uint8Array {
  const packer = new Packer();
  // An empty table of texts.
  packer.varint(0);
  for (const { registers, blocks } of images) {
    const { a, q, e, ic, pbr, indicators, x, bases, journal } = registers;
    for (const list of [[a, q, e, ic, pbr, indicators], x, bases, journal, [...blocks.keys()]]) packer.numbers(list);
    for (const words of blocks.values()) packer.numbers(words);
  }
  return packer.written();
}

/** Each call of the result gives the next image's. */
export function wordsUnpacker(bytes: Uint8Array): () => ImageWords {
  const unpacker = new Unpacker(bytes);
  return () => {
    const [[a, q, e, ic, pbr, indicators], x, bases, journal, keys] = Array.from({ length: 5 }, () =>
      unpacker.numbers(),
    );
    const registers = { a, q, e, x, bases, ic, pbr, indicators, journal };
    return { registers, blocks: new Map(keys.map((key) => [key, new Float64Array(unpacker.numbers())])) };
  };
}
