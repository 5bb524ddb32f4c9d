// Shared addresses: each is made on one site, and opened on another that has its own work.
import { createHash, randomBytes } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { deflateRawSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeAddress, encodeAddress } from "../../libs/client/share-address.js";
import { decodeEvents, encodeEvents } from "../../libs/events/codec.js";
import { SHARE_ADDRESS_CHARACTERS, SHARED_BYTES, SHARED_INSTRUCTIONS } from "../../libs/limits.js";
import { siteInMemory } from "../support/site.js";

const share = async (site, key, place = {}) => site.call("share/point", { key: `${key}`, view: "process", ...place });

/** The point must look the same to whoever opens it. */
async function expectSamePoint(site, key, place) {
  const { hash, cut } = await share(site, key, place);
  const visitor = await siteInMemory();
  await visitor.run("hello");
  const opened = await visitor.call("share/open", { hash });
  expect(opened.point).toMatchObject(place);
  const query = new URLSearchParams(place);
  expect(await visitor.call(`histories/${opened.point.key}/moment?${query}`)).toEqual(
    await site.call(`histories/${key}/moment?${query}`),
  );
  expect((await visitor.call("processes")).total).toBe(1);
  return { ...opened, visitor, cut };
}

const ASKING = `entry main
temp now(2), line(64)
main: save
call <sup>|[clock](sp|now)
call <sup>|[print_oct](sp|now+1)
call <sup>|[read_line](sp|line)
call <sup>|[print](sp|line)
call <absent>|[greet]
return`;

test("a point comes with the clock's reading, the typed line and the repair that led there", async () => {
  const site = await siteInMemory();
  await site.call("configuration", { corePages: 6, pageWords: 64 });
  const process = await site.run({ "main.asm": ASKING, "notes.txt": "<b>unused</b>" }, "waiting");
  await site.call(`processes/${process}/typewriter`, { lines: ["naïve <i>"] });
  await site.reach(process, "suspended");
  const repair = { name: "absent.asm", text: 'entry greet\ngreet: save\ncall <sup>|[print](=" mended")\nreturn' };
  await site.call("install", { files: [repair], directory: "/lib" });
  await site.call(`processes/${process}/resume`, {});
  await site.reach(process, "finished");

  const { last, marks } = await site.call(`histories/${process}`);
  await expectSamePoint(site, process, { event: marks.at(-3).event });
  const { visitor, point, program, setUp } = await expectSamePoint(site, process, { at: last - 3 });
  expect((await visitor.call(`histories/${point.key}/moment`)).output).toMatch(/^\d{12}naïve <i> mended$/);
  expect([program.files.map(({ name }) => name), setUp]).toMatchObject([
    ["main.asm", "notes.txt"],
    { corePages: 6, pageWords: 64 },
  ]);
  // It can be passed on, and gone on from.
  expect((await expectSamePoint(visitor, point.key, { at: 20 })).program).toEqual(program);
  const whatIf = await visitor.call(`histories/${point.key}/what-ifs`, { from: { at: last - 3 } });
  await visitor.reach(whatIf.process, "finished");
  await expectSamePoint(visitor, whatIf.process, {});
});

test("a daughter's point, and a what-if's, come with their family's sources", async () => {
  const site = await siteInMemory();
  const root = await site.run("daughters");
  const { files } = await site.call("examples/daughters");
  expect((await expectSamePoint(site, root + 1, { at: 30 })).program.files).toEqual(files);
  const { process } = await site.call(`histories/${root}/what-ifs`, { from: { at: 5 } });
  await site.reach(process, "finished");
  expect((await expectSamePoint(site, process, { at: 50 })).program.files).toEqual(files);
});

test("a history past the instruction limit is cut at the point, or refused if the point is past it too", async () => {
  const site = await siteInMemory();
  const files = [{ name: "main.asm", text: "entry main\nmain: save\nagain: adlq 1,dl\ntra again" }];
  const { process } = await site.call("run", { files, maxInstructions: SHARED_INSTRUCTIONS + 10 });
  await site.reach(process, "suspended");
  expect((await expectSamePoint(site, process, { at: 3_000_001 })).cut).toBe(true);
  await expect(share(site, process)).rejects.toThrow(/400 .*instruction limit/);
});

/** An address with a sound checksum, whatever it holds. */
function forged(plain) {
  const packed = deflateRawSync(plain);
  return `#share-1-${packed.toString("base64url")}${createHash("sha256").update(packed).digest("hex").slice(0, 8)}`;
}

test("a bad address is refused with its cause, and stores nothing", async () => {
  const site = await siteInMemory();
  const { hash } = await share(site, await site.run("tour"), { at: 100 });
  const { heading, parts } = decodeAddress(hash);
  const altered = (changes, newParts = parts) =>
    encodeAddress({ heading: { ...heading, ...changes }, parts: newParts });
  const events = decodeEvents(parts[0]);
  events.findLast(({ type }) => type === "SliceRun").body.instructions = 1e15;
  const visitor = await siteInMemory();
  await visitor.call("site");
  const before = visitor.log.bytes;
  for (const [bad, cause] of [
    [hash.slice(0, -1), /cut off/],
    ["#sha", /cut off/],
    [hash.replace("-1-", "-2-"), /newer ge636: it has format 2/],
    [`#share-1-${"A".repeat(SHARE_ADDRESS_CHARACTERS)}`, /too long/],
    [forged(Buffer.alloc(SHARED_BYTES + 1)), /too large/],
    [forged(Buffer.from("text")), /damaged/],
    [encodeAddress({ heading: null, parts: [] }), /damaged/],
    [altered({ program: { ...heading.program, maxInstructions: 0 } }), /damaged.*"maxInstructions"/],
    [altered({ setUp: { cpus: 256 } }), /damaged.*cpus/],
    [altered({ point: { ...heading.point, logFormat: 99 } }), /format 99.*newer/],
    [altered({ point: { ...heading.point, at: 1e9 } }), /damaged.*not 1000000000/],
    [altered({}, []), /damaged/],
    [altered({}, parts.slice(0, -1)), /damaged/],
    [altered({}, [encodeEvents(events), ...parts.slice(1)]), /instruction limit/],
  ]) {
    const answer = await visitor.answer("share/open", { hash: bad });
    expect(answer, `${cause}`).toEqual({ status: 400, body: { error: expect.stringMatching(cause) } });
  }
  expect(visitor.log.bytes).toBe(before);
});

test("an address gives back what was put in, also from a mail; and no shorter one gives anything", () => {
  const contents = fc.record({
    heading: fc.string({ unit: "binary" }),
    parts: fc.array(fc.uint8Array({ minLength: 1 })),
  });
  const property = fc.property(contents, fc.nat(), (content, position) => {
    const hash = encodeAddress(content);
    const at = position % hash.length;
    expect(decodeAddress(`${hash.slice(0, at)}%0A${hash.slice(at)}).`)).toEqual(content);
    expect(() => decodeAddress(hash.slice(0, at))).toThrow(/cut off/);
  });
  fc.assert(property, { seed: 1 });
  expect(() => encodeAddress({ heading: 0, parts: [randomBytes(SHARE_ADDRESS_CHARACTERS)] })).toThrow(/too long/);
});

test.each(readdirSync("test/site/addresses"))("the released address %s still opens", async (name) => {
  const { hash, files, setUp, output, a, q } = JSON.parse(readFileSync(`test/site/addresses/${name}`, "utf8"));
  const site = await siteInMemory();
  const { program, point, ...opened } = await site.call("share/open", { hash });
  expect([program.files.map(({ name }) => name), opened.setUp]).toEqual([files, setUp]);
  if (point) {
    const moment = await site.call(`histories/${point.key}/moment?at=${point.at}`);
    expect(moment).toMatchObject({ output, registers: { a, q } });
  } else {
    const { process } = await site.call("run", program);
    await site.reach(process, "finished");
    expect((await site.call(`histories/${process}/moment`)).output).toBe(output);
  }
});
