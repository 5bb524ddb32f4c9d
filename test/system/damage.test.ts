// A bad byte anywhere in the store is harmless or is named, and salvage gives a way on.
import {
  chmodSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { streamFiles } from "../../libs/launcher/store/store-files.js";
import { ge636, temporaryFolder } from "../support/real/system.js";

const RUN = ["run", "test/programs/factorial"];
const SEED = Number(process.env.GE636_SEED ?? 636);
const sound = mkdtempSync(join(tmpdir(), "ge636-test-"));
afterAll(() => rmSync(sound, { recursive: true, force: true }));
let soundLog: Promise<string>;

async function soundCopy() {
  soundLog ??= (async () => {
    for (const args of [RUN, RUN]) await ge636(sound, args);
    return (await ge636(sound, ["log"])).stdout;
  })();
  const [log, data] = [await soundLog, temporaryFolder()];
  cpSync(sound, data, { recursive: true });
  return { data, log };
}

function contentsOf(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, readFileSync(join(folder, name), "base64")]));
}

function spoil(data, pattern, share) {
  const path = join(
    data,
    "store",
    streamFiles(join(data, "store")).find((name) => pattern.test(name)),
  );
  const bytes = readFileSync(path);
  bytes[Math.floor(share * bytes.length)] ^= 0xff;
  writeFileSync(path, bytes);
}

const FILES = [/GE636.*blk/, /OBJ.*blk/, /GE636.*meta\.inf/, /OBJ.*meta\.sum/];
const shares = fc
  .sample(fc.noBias(fc.nat(9_999)), { seed: SEED, numRuns: FILES.length + 1 })
  .map((each) => each / 10_000);
const CASES = [
  ...FILES.map((file, at) => ({ file, share: shares[at], sealed: true })),
  { file: FILES[0], share: 0.9999, sealed: true },
  // As a crash or the first release leaves it.
  { file: FILES[0], share: 0.9 * shares.at(-1), sealed: false },
];

test.each(CASES)(
  "a bad byte at $share of $file is named and salvaged (sealed: $sealed)",
  async ({ file, share, sealed }) => {
    const { data, log } = await soundCopy();
    if (!sealed) rmSync(join(data, "store", "seal.json"));
    spoil(data, file, share);
    const damaged = contentsOf(join(data, "store"));
    for (const command of sealed ? ["verify", "ps"] : ["verify"]) {
      const named = expect.stringMatching(/^the log is damaged: .*\n.*ge636 salvage\n$/);
      expect(await ge636(data, [command])).toMatchObject({ status: 1, stderr: named });
    }
    const salvaged = await ge636(data, ["salvage"]);
    expect(salvaged).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^damage .*\nkept .*\nlost .*\noriginal /s),
    });
    if (sealed) expect(contentsOf(join(data, "damaged-1", "store"))).toEqual(damaged);

    const kept = (await ge636(data, ["log"])).stdout;
    expect(log.slice(0, kept.length)).toBe(kept);
    if (/meta/.test(file.source))
      expect([kept, salvaged.stdout]).toEqual([log, expect.stringMatching(/lost +nothing/)]);
    if (share > 0.99) expect(kept.length).toBeGreaterThan(0.9 * log.length);
    expect(await ge636(data, RUN)).toMatchObject({ status: 0, stdout: "10! = 3628800\n" });
    expect(await ge636(data, ["verify"])).toMatchObject({ status: 0 });
  },
);

test("a pruned log keeps its directory when an old blob is damaged", async () => {
  const { data } = await soundCopy();
  await ge636(data, ["prune"]);
  spoil(data, /OBJ.*blk/, 0.01);
  expect(JSON.parse((await ge636(data, ["verify", "--json"])).stdout)).toMatchObject({ ok: false });
  expect((await ge636(data, ["salvage"])).stdout).toMatch(/^kept .*\nlost +1 blob/m);
  expect((await ge636(data, ["ls", "/runs/2"])).stdout).toContain("fact");
  expect((await ge636(data, ["salvage"])).stdout).toContain("is sound");
  expect(await ge636(data, RUN)).toMatchObject({ status: 0 });
});

test("a bad index loses nothing, and salvage leaves a sound log alone", async () => {
  const { data, log } = await soundCopy();
  spoil(data, /GE636.*index\.db/, shares[0]);
  expect((await ge636(data, ["log"])).stdout).toBe(log);
  expect(await ge636(data, ["salvage"])).toMatchObject({ status: 0, stdout: expect.stringContaining("is sound") });
  expect(existsSync(join(data, "damaged-1"))).toBe(false);
});

test.skipIf(process.platform === "win32")("a read-only data directory can be read, and is left untouched", async () => {
  const [{ data, log }, scratch] = [await soundCopy(), temporaryFolder()];
  const before = contentsOf(data);
  chmodSync(data, 0o555);
  onTestFinished(() => chmodSync(data, 0o700));
  const options = { env: { TMPDIR: scratch } };
  expect(await ge636(data, ["log"], options)).toMatchObject({ status: 0, stdout: log });
  for (const args of [["replay", "2"], ["verify"]])
    expect(await ge636(data, args, options)).toMatchObject({ status: 0 });
  expect(await ge636(data, RUN)).toMatchObject({ status: 2, stderr: expect.stringContaining("is read-only") });
  expect([contentsOf(data), readdirSync(scratch)]).toEqual([before, []]);
});
