import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { sharedGateway } from "../support/real/gateway.js";
import {
  button,
  fromMenu,
  hasFocus,
  inBrowser,
  open,
  region,
  saved,
  soon,
  tabTo,
  textOf,
  textsOf,
  upload,
} from "./support.js";

const programOutput = (page) => textOf(page.getByRole("log"));
const state = (page) => textOf(region(page, "Run").locator(".badge"));
const source = (page) => page.getByRole("textbox", { name: "Source" });

async function runExample(page, name, mention) {
  await button(page, name).click();
  await textOf(source(page)).toContain(mention);
  await button(page, "Run").click();
}

async function install(page, file, version) {
  await button(page, file).click();
  await button(page, "Install…").click();
  await button(page, "Install").click();
  await textOf(region(page, "Editor").getByRole("status")).toMatch(new RegExp(`in /runs/\\d+, as version ${version}`));
}

inBrowser("writing and running in the console", () => {
  const api = sharedGateway();

  test("edits several segments with errors in place, keeps them over a reload, and mends a link", async () => {
    const page = await open(`${api.url}/#/flow`);
    await page.getByRole("link", { name: "Pick an example" }).click();
    await button(page, "Your program").click();
    await textOf(source(page)).toContain("Your own program");
    await source(page).fill("entry main\nmain: save\n  clal <sup>|[print_dec](<table>|[answr])\n  return");
    await textOf(page.locator(".cm-lintRange-error")).toBe("clal");
    await textOf(page.getByRole("list", { name: "Diagnostics" })).toMatch(/^main.asm:3 .*did you mean "call"/);
    await button(page, "Run").click();
    // The cursor is put at the error.
    await hasFocus(source(page)).toBe(true);
    for (const _ of "clal") await page.keyboard.press("Delete");
    await page.keyboard.type("call");
    await textsOf(page.locator(".asm-directive")).toEqual(["entry", "save", "call", "return"]);

    await fromMenu(page, "Files menu", "New file…");
    await page.getByLabel("Name").fill("table");
    await page.keyboard.press("Enter");
    await textOf(source(page)).toBe("");
    await source(page).fill("class readonly\nentry answer\nanswer: dec 42");
    await textOf(region(page, "Editor").getByRole("status")).toBe("No errors");
    await page.reload();
    await textsOf(page.getByRole("group", { name: "Files" }).getByRole("button")).toEqual(["main.asm", "table.asm"]);
    await source(page).press("Control+Enter");

    await textOf(region(page, "Run").getByRole("alert")).toContain("answr");
    await page.getByLabel("Other symbol").fill("answer");
    await button(page, "Resume").click();
    await programOutput(page).toBe("42");
    await state(page).toBe("finished");
    // Two links were snapped, though one of them faulted twice.
    await textOf(region(page, "Run").locator("footer")).toContain(" 2 links snapped");

    // The same error, mended as the page advises: with a new version of a segment of the program's own.
    await button(page, "Run").click();
    await textOf(region(page, "Run").getByRole("alert")).toContain("answr");
    await button(page, "table.asm").click();
    await source(page).fill("class readonly\nentry answr\nanswr: dec 43");
    await install(page, "table.asm", 2);
    await button(page, "Resume").click();
    await programOutput(page).toBe("43");
  });

  test("installs a missing library and resumes, then installs a new one, unsnaps and resumes", async () => {
    const page = await open(`${api.url}/#/write`);
    await runExample(page, "upgrade", "Linking can be reversed");
    await textOf(region(page, "Run").getByRole("alert")).toContain('No segment named "constants"');
    await install(page, "old/constants.asm", 1);
    await button(page, "Resume").click();
    await programOutput(page).toBe("3.14");
    await textOf(region(page, "Run")).toContain("Install a new library");
    await install(page, "new/constants.asm", 2);
    await page.getByLabel("Unsnap its links first").check();
    await button(page, "Resume").click();
    await programOutput(page).toBe("3.14 3.14159");
    // A second run does not find the first one's repair.
    await button(page, "Run").click();
    await textOf(region(page, "Run").getByRole("alert")).toContain('No segment named "constants"');
  });

  test("takes typed input with the keyboard alone, and keeps a line through an outage", async () => {
    const page = await open(`${api.url}/#/write`, { expected: /net::ERR_FAILED/ });
    await tabTo(page, button(page, "typewriter"));
    await page.keyboard.press("Enter");
    await textOf(source(page)).toContain("read_line");
    await tabTo(page, button(page, "Run"));
    await page.keyboard.press("Enter");
    await hasFocus(page.getByLabel("Type a line")).toBe(true);
    await page.route("**/api/**", (route) => route.abort());
    await page.keyboard.type("hello\n");
    await textOf(region(page, "Run").getByRole("alert")).toBe("The gateway does not answer.");
    await page.unrouteAll();
    await textOf(page.getByRole("alert")).toBe("");
    await page.keyboard.press("Enter");
    await programOutput(page).toBe("hello Good day.");
    await button(page, "End input").click();
    await state(page).toBe("finished");
  });

  test("each tab has its own program, each file its own undo, and each run its program's name", async () => {
    const page = await open(`${api.url}/#/write`);
    await source(page).press("Control+Enter");
    await textOf(region(page, "Run")).toMatch(/^tour process \d+ finished The square root/);
    const other = await page.context().newPage();
    await other.goto(`${api.url}/#/write`);
    await button(other, "hello").click();
    await textOf(region(other, "Run")).toContain("This is a run of tour.");
    await other.close();
    await page.reload();
    await textOf(source(page)).toContain("square root");

    await source(page).pressSequentially("; mine");
    await button(page, "facts.asm").click();
    await page.getByRole("link", { name: "Manual" }).click();
    await page.getByRole("link", { name: "Write and run" }).click();
    await button(page, "main.asm").click();
    await textOf(source(page)).toContain("; mine");
    await source(page).press("Control+z");
    await textOf(source(page)).not.toContain("; mine");

    await api.call("load-test", { processes: 40, links: 1, segments: 1 });
    await soon(async () => (await api.call("load-test")).state).toBe("done");
    const picker = page.getByRole("combobox", { name: "Process" });
    await soon(() => picker.locator("option").nth(1).textContent()).toMatch(/#\d+$/);
    expect(await picker.locator("option").first().textContent()).toMatch(/· tour$/);
    await button(page, "Find a process").click();
    await page.keyboard.type("#37");
    await textsOf(page.getByRole("dialog").locator(".found button")).toEqual([expect.stringContaining("#37")]);
    await page.keyboard.press("Enter");
    await textOf(region(page, "Run").getByRole("heading")).toContain("#37");
  });

  test("explains a line, and completes operations, segments, entries and temporaries", async () => {
    const page = await open(`${api.url}/#/write`);
    const help = () => textOf(page.getByRole("note", { name: "Help" }));
    const complete = async (start, first) => {
      await page.keyboard.type(start);
      await textOf(page.locator(".cm-completionLabel").first()).toBe(first);
      // The editor takes no key for a list that has only just appeared.
      await page.waitForTimeout(100);
      await page.keyboard.press("Tab");
    };
    await source(page).fill("  temp total\n  LDX3 5,du");
    await help().toBe("ldx3 X3 ← Yu. Y is the operand. Sets zero, negative.");
    await page.keyboard.press("ArrowUp");
    await help().toMatch(/^temp a, b\(10\) stack temporaries/);
    await source(page).fill("  temp total\n  ");
    await complete("cal", "call");
    await complete(" <sup>|[print_d", "print_dec");
    await complete("](sp|t", "total");
    await help().toBe("print_dec(word) types it in signed decimal.");
    await complete(", <fa", "facts");
    await complete(">|[", "year");
    await page.keyboard.type("])\nreturn\n");
    await textsOf(source(page).locator(".cm-line")).toEqual([
      "temp total",
      "call <sup>|[print_dec](sp|total, <facts>|[year])",
      "return",
      "",
    ]);
  });

  test("uploads and downloads files, and all of an output that is cut", async () => {
    const page = await open(`${api.url}/#/write`);
    const line = "x".repeat(100);
    const main = `entry main\r\nmain: save\r\nmore: call <sup>↑[print](="${line}")\r\nadx2 1,du\r\ncmpx2 <top>↑0\r\ntnz more\r\nreturn`;
    const file = (name, buffer) => ({ name, mimeType: "text/plain", buffer });
    await upload(page, "Files menu", "Upload files…", [
      file("fine.asm", Buffer.from("dec 1")),
      file("a.png", readFileSync("docs/images/console.png")),
    ]);
    await textOf(page.getByRole("dialog")).toMatch(/Cannot read a.png: this is a binary file/);
    await page.keyboard.press("Escape");
    await upload(page, "Files menu", "Upload files…", [
      file("main.asm", Buffer.from(`\ufeff${main}`, "utf16le")),
      file("top.asm", Buffer.from("class readonly\nzero 700, 0")),
    ]);
    const tabs = () => textsOf(page.getByRole("group", { name: "Files" }).getByRole("button"));
    await tabs().toEqual(["main.asm", "facts.asm", "maths.asm", "top.asm"]);
    const path = await saved(page, () => fromMenu(page, "Files menu", "Download this file"));
    expect(readFileSync(path, "utf8")).toBe(main.replaceAll("\r", ""));

    const zip = readFileSync(await saved(page, () => fromMenu(page, "Files menu", "Download all, zipped")));
    await button(page, "Your program").click();
    await upload(page, "Files menu", "Upload files…", file("tour.zip", zip));
    await tabs().toEqual(["main.asm", "facts.asm", "maths.asm", "top.asm"]);
    await button(page, "Run").click();
    await textOf(region(page, "Run")).toMatch(/^Your program process \d+ finished The start is left out/);
    expect(readFileSync(await saved(page, () => button(page, "Download all").click()), "utf8")).toBe(line.repeat(700));
  });

  test("removes one library, and all of them by starting afresh", async () => {
    const files = ["a", "b"].map((name) => ({ name: `${name}.asm`, text: "class data\ndec 1" }));
    await api.call("install", { files, directory: "/lib" });
    const libraries = () => soon(async () => (await api.call("directory?path=/lib")).entries.map(({ name }) => name));
    const page = await open(`${api.url}/#/system`);
    await button(page, "Remove /lib/a").click();
    await button(page, "Remove").click();
    await libraries().not.toContain("a");
    await libraries().toContain("b");
    await fromMenu(page, "More", "Start afresh…");
    await button(page, "Start afresh").click();
    await libraries().toEqual([]);
    expect((await api.call("configuration")).live).toBe(0);
  });

  test("shows names, sources and output as text", async () => {
    const markup = "<img src=x onerror=alert(1)>";
    const program = `name main\nentry main\nmain: save ; ${markup}\ncall <sup>|[print](="${markup}")\n`;
    const linking = `call <sup>|[link](="${markup}", ="x", sp|p)\nreturn\ntemp p(2)`;
    const process = await api.run({ [`${markup}.asm`]: program + linking }, "suspended");
    const page = await open(`${api.url}/#/flow?process=${process}&kinds=call,error`);
    for (const [key, place] of [
      ["1", "Fault flow"],
      ["2", "Code"],
      ["4", "Run"],
    ]) {
      await page.keyboard.press(key);
      await textOf(region(page, place)).toContain(markup);
      await programOutput(page).toBe(markup);
      expect(await page.locator("main img").count()).toBe(0);
    }
  });
});
