import { expect, test } from "vitest";
import { sharedGateway } from "../support/gateway.js";
import { button, inBrowser, open, region, soon, textOf, textsOf } from "./support.js";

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
  await textOf(region(page, "Editor").getByRole("status")).toContain(`in /lib, as version ${version}`);
}

inBrowser("writing and running in the console", () => {
  const api = sharedGateway();

  test("edits several segments with errors in place, keeps them over a reload, and mends a link", async () => {
    const page = await open(api.url);
    await page.getByRole("link", { name: "Pick an example" }).click();
    await button(page, "Your program").click();
    await textOf(source(page)).toContain("Your own program");
    await source(page).fill("entry main\nmain: save\n  cal <sup>|[print_dec](<table>|[answr])\n  return");
    await textOf(page.locator(".cm-lintRange-error")).toBe("cal");
    await textOf(page.getByRole("list", { name: "Diagnostics" })).toMatch(/^main.asm:3 .*did you mean "call"/);
    await button(page, "Run").click();
    // The cursor is put at the error.
    await soon(() => source(page).evaluate((element) => element === document.activeElement)).toBe(true);
    await page.keyboard.press("Delete");
    await page.keyboard.type("cal");
    await page.keyboard.press("Delete");
    await textsOf(page.locator(".asm-directive")).toEqual(["entry", "save", "call", "return"]);

    await button(page, "New file").click();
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
  });

  test("takes typed input", async () => {
    const page = await open(`${api.url}/#/write`);
    await runExample(page, "typewriter", "read_line");
    await page.getByLabel("Type a line").fill("hello");
    await page.keyboard.press("Enter");
    await programOutput(page).toBe("hello Good day.");
    await button(page, "End input").click();
    await state(page).toBe("finished");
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
