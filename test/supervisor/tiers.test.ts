// The fast tiers under the real supervisor.
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { runSlice } from "../../libs/image/slice.js";
import { FastTiers } from "../../libs/machine/tiers/tiers.js";
import { HALF } from "../../libs/machine/words.js";
import { Random } from "../../libs/util/random.js";
import { record } from "../support/histories.js";
import { runAlone } from "../support/memory-system.js";
import { expectSame } from "../support/programs/random-programs.js";
import { watchingReference } from "../support/tiers.js";

const SPEED = readdirSync("test/programs").filter((name) => /^speed-(?!loop|calls|print)/.test(name));

function sourcesOf(name, rounds) {
  const files = readdirSync(`test/programs/${name}`).filter((file) => file.endsWith(".asm"));
  const read = (file) =>
    readFileSync(`test/programs/${name}/${file}`, "utf8").replace(/^(rounds: dec +)\d+/m, `$1${rounds}`);
  return Object.fromEntries(files.map((file) => [file.slice(0, -4), read(file)]));
}

function onReference(work) {
  const { run } = FastTiers.prototype;
  FastTiers.prototype.run = () => {};
  try {
    return work();
  } finally {
    FastTiers.prototype.run = run;
  }
}

test.each(SPEED)("%s prints what it should", async (name) => {
  const { output } = await runAlone(sourcesOf(name, 2));
  expect(output).toBe(readFileSync(`test/programs/${name}/expected.txt`, "utf8"));
});

test("computed arguments are fast, and stop anywhere as the supervisor's own code does", async () => {
  const { history } = await record(sourcesOf("speed-computed", 20));
  const image = history.imageAt(history.pointAt(1_000));
  const { pbr, bases } = image.registers;
  const { slow } = watchingReference(() => runSlice(image, history.blobs, { instructions: 100_000 }));
  expect(slow.length).toBeLessThan(100);

  const random = new Random(636);
  const some = (segment, below) => (random.below(3) ? undefined : new Set([segment * HALF + random.below(below)]));
  for (let round = 0; round < 200; round++) {
    const options = {
      instructions: 100 + random.below(400),
      references: random.below(2) ? undefined : random.below(6),
      breakpoints: some(pbr, 128),
      watches: some(bases[7] >> 5, 400),
    };
    const room = random.below(2) ? 0 : 200 + random.below(300);
    const slice = () => {
      const transfers = room ? { records: new Int32Array(room), length: 0 } : undefined;
      const stops = [];
      const inspect = (registers, count) => stops.push(count, registers.ic, registers.journal.length);
      return { ...runSlice(image, history.blobs, { ...options, transfers, inspect }), transfers, stops };
    };
    expectSame(slice(), onReference(slice), `round ${round}`);
  }
});
