// The static site as a student meets it.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ge636 } from "../../support/real/system.js";
import { button, fromMenu, inBrowser, region, saved, soon, tabTo, textOf, upload } from "../support.js";
import { editor, printing, run, sharedSite, typewriter, write } from "./support.js";

const count = (page) => textOf(page.getByTestId("count"));
const notice = (page) => textOf(page.locator(".site-notice"));
const state = (page) => textOf(region(page, "Run").locator(".badge"));
const view = (page, name) => page.getByRole("link", { name, exact: true }).click();

async function choose(page, example, mention) {
  await page.getByRole("button", { name: new RegExp(`^${example}( Edited)?$`) }).click();
  await textOf(editor(page)).toContain(mention);
}

async function sharedHash(page) {
  await button(page, "Share").press("Enter");
  const { hash } = new URL(await page.getByRole("textbox", { name: "Address" }).inputValue());
  await page.keyboard.press("Escape");
  return hash;
}

/** In the page: opens the site's database, perhaps at a new version, and gives its version. */
function withDatabase(version) {
  const opening = indexedDB.open(`ge636 ${location.pathname.replace(/[^/]*$/, "")}`, version);
  return new Promise((resolve) => {
    opening.onsuccess = () => {
      opening.result.close();
      resolve(opening.result.version);
    };
  });
}

inBrowser("the static site", () => {
  const site = sharedSite();

  test("runs, steps both ways, says why, goes on from a point, and saves a history that verifies", async () => {
    const page = await (await site.visitor())();
    expect(await page.evaluate(() => isSecureContext)).toBe(false);
    await run(page, 1);
    await typewriter(page).toBe("The square root of 1965 is a little over 44.");
    await view(page, "Process");
    await count(page).toBe("377");
    await page.getByRole("slider").fill("105");
    await region(page, "Linkage segment").getByText("<maths>↑[root]").click();
    await textOf(region(page, "Timeline").getByRole("status")).toContain("last written by LinkSnapped");

    const file = await saved(page, () => button(page, "Export").click());
    expect(await ge636("unused", ["verify", file])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("377"),
    });
    await upload(page, "More", "Open a history file…", file);
    await page.waitForURL(/process=file-/);
    await page.reload();
    await count(page).toBe("377");
    await page.getByRole("slider").fill("104");
    for (const key of ["ArrowRight", "ArrowRight", "ArrowLeft"]) await page.keyboard.press(key);
    await count(page).toBe("105");
    await button(page, "What if…").click();
    await page.getByLabel("Word").fill("sp|odd");
    await page.getByLabel("Value").fill("5000");
    await page.keyboard.press("Enter");
    await typewriter(page).toContain("a little over 8.");
  });

  test("finds a line's visits and draws the profile", async () => {
    const page = await (await site.visitor())();
    await run(page, 1);
    await view(page, "Process");
    await count(page).toBe("377");
    await page.getByRole("slider").fill("105");
    await region(page, "Code").getByRole("button", { name: "next:" }).click();
    await textOf(region(page, "Find").getByRole("status")).toBe("45 visits");
    await page.getByTitle("Found at 319").click();
    await count(page).toBe("319");
    await button(page, "Profile").click();
    await textOf(page.getByRole("group", { name: "Flame graph" })).toContain("root");
  });

  test("binds, and runs a load test that says it has no broker", async () => {
    const page = await (await site.visitor())();
    await choose(page, "binding", "square");
    await button(page, "squares.bind").click();
    await button(page, "Bind…").click();
    await textOf(page.getByRole("dialog")).toMatch(/squares.*show\.asm/);
    await button(page, "Run it bound").click();
    await typewriter(page).toBe(readFileSync("examples/binding/expected.txt", "utf8").trim().replace(/\s+/g, " "));
    await view(page, "Load");
    await notice(page).toContain("no broker");
    await button(page, "Burst").click();
    await button(page, "Start").click();
    await textOf(region(page, "Figures")).toMatch(/^passed.* processes finished 100$/);
  });

  test("shares a point, with its input and its repair, and leaves the visitor's work alone", async () => {
    const teacher = await (await site.visitor())();
    const reading = "entry main\ntemp line(64)\nmain: save\ncall <sup>|[read_line](sp|line)\n";
    await write(teacher, `; <img src=x>\n${reading}call <sup>|[prnt](sp|line)\nreturn`);
    await run(teacher, 1);
    await state(teacher).toBe("waiting");
    // A process that waits is still there after a reload.
    await teacher.reload();
    await teacher.getByLabel("Type a line").fill("<b>typed</b>");
    await teacher.keyboard.press("Enter");
    await teacher.getByLabel("Other symbol").fill("print");
    await button(teacher, "Resume").click();
    await state(teacher).toBe("finished");
    await view(teacher, "Process");
    await count(teacher).toMatch(/\d\d/);
    const at = `${Number(await teacher.getByTestId("count").innerText()) - 2}`;
    await teacher.getByRole("slider").fill(at);
    await count(teacher).toBe(at);
    const hash = await sharedHash(teacher);

    const tab = await site.visitor();
    const own = await tab();
    await write(own, printing("mine"));
    const student = await tab(hash);
    for (const again of [() => student.reload(), () => view(student, "Write and run")]) {
      await count(student).toBe(at);
      await typewriter(student).toBe("<b>typed</b>");
      await again();
    }
    await textOf(editor(student)).toContain("; <img src=x>");
    await choose(student, "Your program", "mine");

    for (const [bad, cause] of [
      [hash.slice(0, 2000), "cut off"],
      [hash.replace("-1-", "-2-"), "newer ge636"],
      [`#share-1-${"A".repeat(1_500_000)}`, "too long"],
    ]) {
      await own.goto(site.url + bad);
      await notice(own).toContain(cause);
      await textOf(editor(own)).toContain("mine");
    }
  });

  test("a program from `ge636 share` waits for Run, which takes up its set-up; on a phone, by keyboard", async () => {
    const { stdout } = await ge636("unused", ["share", "examples/recursion", "--base", site.url, "--core", "5"]);
    const page = await (await site.visitor({ viewport: { width: 390, height: 844 } }))(new URL(stdout).hash);
    await textOf(editor(page)).toContain(readFileSync("examples/recursion/main.asm", "utf8").slice(0, 20));
    await textOf(region(page, "Run")).toContain("No process yet");
    await tabTo(page, button(page, "Run"));
    await page.keyboard.press("Enter");
    await state(page).toBe("finished");
    await textOf(region(page, "Editor")).toContain("Set-up: 5 frames");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);

    // Shared again, and pasted into a tab that is in use.
    const other = await (await site.visitor())();
    await run(other, 1);
    await other.goto(site.url + (await sharedHash(page)));
    await notice(other).toContain("shared program");
    await run(other, 2);
    await textOf(region(other, "Editor")).toContain("Set-up: 5 frames");
  });

  test("tabs that open together share one system, outlive each other, and start afresh together", async () => {
    const tab = await site.visitor();
    const [first, second, third] = await Promise.all([tab(), tab(), tab()]);
    await soon(() => [first, second, third].flatMap((page) => page.workers()).length).toBe(1);
    await write(first, printing("kept"));
    for (const [at, page] of [first, second, third].entries()) await run(page, at + 1);
    const [host, ...others] = [first, second, third].sort((a, b) => b.workers().length - a.workers().length);
    await host.close();
    await soon(() => others.flatMap((page) => page.workers()).length).toBe(1);
    for (const page of others) await page.reload();
    for (const [at, page] of others.entries()) await run(page, at + 4);
    await others[0].goto(`${site.url}#/write?process=1`);
    await typewriter(others[0]).toBe("kept");

    await fromMenu(others[0], "More", "Start afresh…");
    await Promise.all([...others.map((page) => page.waitForURL(site.url)), button(others[0], "Start afresh").click()]);
    const fresh = await tab();
    await choose(fresh, "Your program", "Your own program");
    await run(fresh, 1);
  });

  test("a store from a newer ge636 is refused and left as it is", async () => {
    const page = await (await site.visitor())("#/manual");
    await page.evaluate(withDatabase, 2);
    await page.goto(`${site.url}#/write`);
    await page.reload();
    await notice(page).toContain("stored by a newer ge636");
    await run(page, 1);
    expect(await page.evaluate(withDatabase, undefined)).toBe(2);
  });

  test("a program that forks without end meets the limit, and is ended from the page", async () => {
    const page = await (await site.visitor())();
    await write(page, "entry main\ntemp id\nmain: save\nagain: call <sup>|[fork](sp|id, main)\ntra again");
    await run(page, 1);
    await notice(page).toContain("room for 500 live processes");
    await button(page.locator(".site-notice"), "End every process").click();
    await notice(page).toBe("");
    await state(page).toBe("killed");
    await editor(page).fill(printing("after"));
    await button(page, "Run").click();
    await typewriter(page).toBe("after");
  });
});
