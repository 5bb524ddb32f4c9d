// `ge636 site` and the folder that it writes to. It needs the built console, but no browser.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ge636, temporaryFolder } from "../../support/real/system.js";

const site = (folder) => ge636("unused", ["site", "--out", folder]);

test("writes nothing if a file that it did not write is in the way", async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "index.html"), "my course");
  expect(await site(folder)).toMatchObject({ status: 2, stderr: expect.stringMatching(/index.html .* would be lost/) });
  expect([readdirSync(folder), readFileSync(join(folder, "index.html"), "utf8")]).toEqual([
    ["index.html"],
    "my course",
  ]);
  expect((await site(join(folder, "index.html"))).status).toBe(2);
});

test("upgrades its own files, and leaves the rest", async () => {
  const above = temporaryFolder();
  const folder = join(above, "site");
  const path = (name) => join(folder, name);
  await site(folder);
  const page = readFileSync(path("index.html"), "utf8");
  const manifest = JSON.parse(readFileSync(path("ge636-site.json"), "utf8"));
  for (const name of ["index.html", "assets/old.js", "assets/edited.js", "../outside.txt"]) {
    writeFileSync(path(name), "older");
    manifest.files[name] = createHash("sha256").update("older").digest("hex");
  }
  for (const name of ["assets/edited.js", "notes.txt"]) writeFileSync(path(name), "mine");
  writeFileSync(path("ge636-site.json"), JSON.stringify(manifest));

  expect((await site(folder)).status).toBe(0);
  expect(readFileSync(path("index.html"), "utf8")).toBe(page);
  const names = ["assets/old.js", "assets/edited.js", "notes.txt", "../outside.txt"];
  expect(names.filter((name) => !existsSync(path(name)))).toEqual(["assets/old.js"]);

  writeFileSync(path("index.html"), `${page}<!-- mine -->`);
  expect((await site(folder)).status).toBe(2);
  writeFileSync(path("ge636-site.json"), JSON.stringify({ format: 2 }));
  expect((await site(folder)).stderr).toMatch(/has format 2.*newer ge636/);
});
