import { beforeEach, expect, test } from "vitest";
import { MemorySystem } from "../../test/support/memory-system.js";
import { source } from "../../test/support/programs/guest.js";

let system;
const ask = (method, request) => system.client.directory(method, request);
const paths = async (path = "/a") => (await ask("list", { path, recursive: true })).entries.map((entry) => entry.path);
const found = async (path) => (await ask("find", { path })).version;

beforeEach(async () => {
  system = await MemorySystem.start();
  await system.install({ x: source("dec 1"), "x 2": source("class data / dec 2"), "b/y": source("dec 3") }, "/a");
});

test("installing again adds a version and keeps the old", async () => {
  await system.install({ y: source("dec 3, 4") }, "/A/b/");
  expect(await found("/a/b/y")).toMatchObject({ version: 2, length: 2 });
  expect((await ask("find", { path: "/a/b/y", version: 1 })).version.length).toBe(1);
});

test("links lead to segments and through directories", async () => {
  await ask("link", { path: "/lib/d", target: "/a/b" });
  await ask("link", { path: "/lib", target: "/a/x:data" });
  expect(await found("/lib/d/y")).toMatchObject({ directory: "/a/b", name: "y" });
  expect(await found("/lib/x")).toMatchObject({ segmentClass: "data" });
  await ask("remove", { path: "/lib/d" });
  expect(await paths()).toContain("/a/b/y");
});

test("renaming moves a segment's versions, or a whole directory", async () => {
  const { id } = await found("/a/x:data");
  await ask("rename", { path: "/a/x:data", newPath: "/a/b/z" });
  await ask("rename", { path: "/a/b", newPath: "/lib" });
  expect(await found("/lib/b/z")).toMatchObject({ id, name: "z", directory: "/lib/b" });
  expect(await paths()).toEqual(["/a/x"]);
});

test("loops are refused, however they would come about", async () => {
  await expect(ask("link", { path: "/a/self", target: "/a/self" })).rejects.toThrow("loop");
  await expect(ask("link", { path: "/a/b/up", target: "/a" })).rejects.toThrow("loop");
  await ask("link", { path: "/a/l", target: "/a/b/y" });
  await ask("remove", { path: "/a/b/y" });
  await expect(ask("link", { path: "/a/b/y", target: "/a/l" })).rejects.toThrow("loop");
  await expect(ask("rename", { path: "/a/l", newPath: "/a/b/y" })).rejects.toThrow("loop");
  await expect(ask("rename", { path: "/a", newPath: "/a/b/c" })).rejects.toThrow("into itself");
});

test.each([
  ["remove", { path: "/a/x" }, "say which: /a/x:pure or /a/x:data"],
  ["remove", { path: "/a" }, "/a is not empty"],
  ["remove", { path: "/" }, "the root directory"],
  ["rename", { path: "/a/b/y", newPath: "/a/x" }, "/a/x exists already"],
  ["rename", { path: "/a/b/y", newPath: "/none/y" }, "there is no directory /none"],
  ["link", { path: "/l", target: "/none" }, "nothing at /none"],
  ["find", { path: "/a/b/yy" }, "did you mean /a/b/y?"],
  ["find", { path: "/a/b/y", version: 4 }, "no version 4"],
  ["makeDirectory", { path: "/a\n" }, "control character"],
  ["makeDirectory", { path: "/d".repeat(65) }, "64 directories deep"],
])("%s %j is refused, and changes nothing", async (method, request, message) => {
  const before = await paths("/");
  await expect(ask(method, request)).rejects.toThrow(message);
  expect(await paths("/")).toEqual(before);
});
