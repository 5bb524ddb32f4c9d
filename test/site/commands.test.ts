// ge636 share. `ge636 site` needs the built console, so its tests are with the browser's.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { programFolder } from "../support/real/cli.js";
import { ge636 } from "../support/real/system.js";
import { siteInMemory } from "../support/site.js";

const BASE = "https://example.edu/~teacher/ge636/";
const printing = (text) => `entry go\ngo: save\ncall <sup>|[print](="${text}")\nreturn`;

async function outputOfShared(...args) {
  const { stdout } = await ge636("unused", ["share", ...args, "--base", `${BASE}#/write`]);
  expect(stdout).toMatch(/^https:\/\/example.edu\/~teacher\/ge636\/#share-1-[\w-]+\n$/);
  const site = await siteInMemory();
  const { program, setUp } = await site.call("share/open", { hash: stdout.slice(BASE.length) });
  const { process } = await site.call("run", program);
  await site.reach(process, "finished");
  return { setUp, output: (await site.call(`histories/${process}/moment`)).output };
}

test("a shared program starts where run would start it, with what it includes and its set-up", async () => {
  const folder = programFolder({ main: printing("main"), "Old Tools/other": 'include "..\\\\Body.INC"' });
  writeFileSync(join(folder, "body.inc"), `\ufeff${printing("é").replaceAll("\n", "\r\n")}`);
  const files = [join(folder, "Old Tools/other.asm"), join(folder, "main.asm")];
  expect(await outputOfShared(folder, "--core", "8")).toEqual({ setUp: { corePages: 8 }, output: "main" });
  expect(await outputOfShared(...files)).toEqual({ setUp: {}, output: "é" });
});

test.each([
  [["examples/hello", "--base", "example.edu"], /--base is the site's address/],
  [["examples/hello", "--base", "javascript:0"], /--base is the site's address/],
  [["examples/hello", "--base", BASE, "--start", "main:none"], /no entry named "none"/],
  [["examples/hello", "--base", BASE, "--cpus", "9"], /at most 8 CPUs/],
  [["test/objects/version-1/main.seg", "--base", BASE], /main.seg is not a source/],
  [["examples/none", "--base", BASE], /no such file/],
])("share refuses %j", async (args, cause) => {
  const outcome = await ge636("unused", ["share", ...args]);
  expect(outcome).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(cause) });
});
