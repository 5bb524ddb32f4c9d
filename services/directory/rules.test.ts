import { test } from "vitest";
import { command, from, given, versionOf } from "../../test/support/given.js";
import { rules as directory } from "./rules.js";

function install(path, name, source = " nop") {
  return command("install", { directory: path, segments: [{ ...versionOf(name, source), directory: "" }] });
}

function search(name) {
  return from("linker", "SearchRequested", { name, places: ["/mine", "/lib"] });
}

test("a search takes the first directory that has the name, and says what that hides", () => {
  given(directory, install("/lib", "sine"), install("/mine", "sine"))
    .when(search("sine"))
    .thenEvents({ SegmentFound: { version: { directory: "/mine" }, shadows: ["/lib/sine"] } });
});

test("a search finds the newest version", () => {
  given(directory, install("/lib", "sine"), install("/lib", "sine"))
    .when(search("sine"))
    .thenEvents({ SegmentFound: { version: { directory: "/lib", version: 2 }, tried: ["/mine"] } });
});

test("a search that fails suggests a near name", () => {
  const notes = [{ text: "/mine, /lib" }, { text: "/lib/sines?" }];
  given(directory, install("/lib", "sines"))
    .when(search("sine"))
    .thenEvents({ SearchFailed: { problem: { kind: "segment-not-found", notes } } });
});

test("two classes under one name are ambiguous", () => {
  given(directory, install("/lib", "alpha"), install("/lib", "alpha", " class data\n dec 1"))
    .when(search("alpha"))
    .thenEvents({ SearchFailed: { problem: { kind: "ambiguous-name" } } });
});

test("a process cannot create a segment whose name is taken", () => {
  given(directory, install("/lib", "sine"))
    .when(from("linker", "CreateRequested", { directory: "/lib", name: "sine" }))
    .thenEvents({ CreateRefused: { problem: { message: "create: /lib/sine exists already" } } });
});

test("a temporary's name goes with its process", () => {
  given(directory, from("linker", "CreateRequested", { directory: "/lib" }))
    .when(from("linker", "AddressSpaceDestroyed"))
    .thenEvents({ EntryRemoved: {} });
});
