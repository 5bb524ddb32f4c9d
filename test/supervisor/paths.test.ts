// A path means one thing wherever it is typed.
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { MemorySystem } from "../support/memory-system.js";
import { main, say, show, source, sup } from "../support/programs/guest.js";

let system;
const ask = (method, request) => system.client.directory(method, request);
const orNothing = (answer) => answer.catch((error) => void expect(error.exitStatus).toBe(2));
const holding = (word, segmentClass = "readonly") => source(`class ${segmentClass} / dec ${word}`);

beforeAll(async () => {
  system = await MemorySystem.start();
  await system.install({ x: holding(1), "é/x": holding(2), "é/y": holding(3), "é/y 2": holding(4, "data") }, "/a");
  await ask("link", { path: "/d", target: "/a/é" });
  await ask("link", { path: "/a/pick", target: "/a/é/y:data" });
});

const anyPath = (names, ends) =>
  fc
    .tuple(
      fc.constantFrom("/", "", "//"),
      fc.array(fc.constantFrom(...names), { maxLength: 4 }),
      fc.constantFrom(...ends),
    )
    .map(([start, steps, end]) => start + steps.join("/") + end)
    .filter(Boolean);
const STEPS = ["a", "A", "a", "d", "é", "E\u0301", ".", "..", "", "lib"];

/** The first word of the one segment that `show` finds at a path. */
async function wordShown(path) {
  const found = await orNothing(ask("find", { path }));
  return found && `${(await system.client.currentWords(found.version)).words[0]} `;
}

async function wordLinked(name, searchRules) {
  const program = main(
    `${sup("link", `="${name}"`, '=""', "sp↑p", "none")} / ${show("(sp↑p,*)")}`,
    `none: ${say("")} / return`,
  );
  return (await system.run({ main: program }, { searchRules })).output || undefined;
}

test("a search rule finds what ls lists under the same spelling", async () => {
  const agrees = async (path) => {
    expect(await wordLinked("x", [path])).toBe(await wordShown(`${path}/x`));
  };
  await fc.assert(fc.asyncProperty(anyPath(STEPS, ["", "/", "/."]), agrees), { seed: 636, numRuns: 80 });
});

test("the link entry, show and ls find the same segment by a path", async () => {
  const ends = ["/x", "/X/", "/y", "/y:data", "/y:readonly", "/pick", "/pick:data", "/pick:readonly", "/pick/x"];
  const agrees = async (path) => {
    const word = await wordShown(path);
    expect(await wordLinked(path, ["/"])).toBe(word);
    expect((await orNothing(ask("list", { path })))?.entries.length === 1).toBe(word !== undefined);
  };
  const examples = ends.flatMap((end) => [[`/a${end}`], [`/d${end}`]]);
  await fc.assert(fc.asyncProperty(anyPath(STEPS, ends), agrees), { seed: 636, numRuns: 100, examples });
});

test.each([
  ["link", { path: "/d", target: "/lib" }, "/d exists already, as a link"],
  ["rename", { path: "/a/x", newPath: "/none/" }, "there is no directory /none"],
  ["rename", { path: "/a/x", newPath: "/a/z:data" }, "a class that the entry does not have"],
  ["makeDirectory", { path: "/a/pick" }, "a link to a segment"],
  ["list", { path: "/a/x/" }, "/a/x is a segment, not a directory"],
])("%s %j is refused", async (method, request, message) => {
  await expect(ask(method, request)).rejects.toThrow(message);
});
