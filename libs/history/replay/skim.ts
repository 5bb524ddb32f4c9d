// Passes quickly over breakpoints whose conditions fail. Ending a slice at each would cost far more than the test.
import type { Blobs } from "../../events/blobs.js";
import type { Image } from "../../image/image.js";
import { SliceMemory } from "../../image/memory/memory.js";
import { BLOCK_WORDS, type Host } from "../../machine/contract.js";
import { run } from "../../machine/index.js";
import { copyRegisters } from "../../machine/registers.js";
import type { Moment } from "../names/frame.js";

/**
 * How many of the next instructions can run before a breakpoint may stop them. It changes nothing, and gives up at
 * whatever needs the supervisor or the clock.
 */
export function skim(
  image: Image,
  blobs: Blobs,
  most: number,
  breakpoints: ReadonlySet<number>,
  mayStop: (moment: Moment) => boolean,
): number {
  const memory = new SliceMemory(image, blobs, undefined);
  let isSure = true;
  let readsClock = false;
  const host: Host = {
    block: (segment, offset, access) => memory.block(segment, offset, access),
    masterModeEntry: () => "refuse",
    executePair: () => "refuse",
    clock() {
      readsClock = true;
      return 0;
    },
  };
  const read = (segment: number, offset: number): number | undefined => {
    const block = memory.block(segment, offset, "read");
    isSure &&= block !== undefined;
    return block?.words[offset % BLOCK_WORDS];
  };
  const moment: Moment = {
    image,
    blobs,
    registers: copyRegisters(image.registers),
    instructions: image.instructions,
    read,
  };
  const options = { instructions: most, before: image.instructions, breakpoints };
  for (let goesOn = true; goesOn && options.instructions > 0; ) {
    const { instructions, stop } = run(moment.registers, host, options);
    if (readsClock) break;
    options.instructions -= instructions;
    moment.instructions += instructions;
    options.before = moment.instructions;
    goesOn = stop.reason === "breakpoint" && !mayStop(moment) && isSure;
  }
  memory.close();
  return most - options.instructions;
}
