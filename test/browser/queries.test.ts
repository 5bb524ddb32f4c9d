import { readFileSync } from "node:fs";
import axe from "axe-core";
import { beforeAll, expect, test } from "vitest";
import { counting, recursing } from "../support/programs/query-programs.js";
import { sharedGateway } from "../support/real/gateway.js";
import { button, hasFocus, inBrowser, open, region, saved, soon, tabTo, textOf, textsOf, upload } from "./support.js";

const rows = (page) => region(page, "Find").locator(".moments button");
const summary = (page) => textOf(region(page, "Find").getByRole("status"));
const count = (page) => textOf(page.getByTestId("count"));
const frames = (page) => page.getByRole("group", { name: "Flame graph" }).getByRole("button");

inBrowser("find and profile in the console", () => {
  const api = sharedGateway();
  let tour;
  const at = (process, rest) => `${api.url}/#/process?process=${process}&${rest}`;
  beforeAll(async () => {
    tour = await api.run("tour");
  });

  test("a click on a word or a line lists and marks its moments, and Back and a reload keep them", async () => {
    const page = await open(at(tour, "at=105"));
    await region(page, "Stack").getByText("odd").click();
    await textOf(region(page, "Find").getByRole("heading")).toBe("Writes to <stack>↑118");
    await textOf(region(page, "Timeline").getByRole("status")).toContain("written by this instruction");
    await textsOf(rows(page)).toContain("65 1 → 2 by <maths>↑[next]+3 at maths.asm:12");
    await page.goBack();
    await count(page).toBe("105");
    await soon(() => region(page, "Find").count()).toBe(0);

    await button(page, "Breakpoint at maths.asm:9").click();
    await textOf(page.getByRole("form", { name: "Breakpoints" })).toBe("maths.asm:9");
    await region(page, "Code").getByRole("button", { name: "next:" }).click();
    await summary(page).toBe("45 visits");
    await page.getByTitle("Found at 319").click();
    await count(page).toBe("319");
    await region(page, "Code").getByRole("button", { name: "root:" }).click();
    const call = "48 <maths>↑[root](1965, 0) from <main>↑[main]+43 at main.asm:8";
    await textsOf(rows(page)).toEqual([call]);
    await rows(page).click();
    await soon(() => page.url()).toContain("at=48");
    await page.reload();
    await textsOf(rows(page).and(page.locator("[aria-current=true]"))).toEqual([call]);

    await region(page, "Linkage segment").getByText("<maths>↑[root]").click();
    await textOf(rows(page).last()).toMatch(/^\d+ \d{12} → \d{12} by LinkSnapped/);
  });

  test("the form works by keyboard, on a history file, and shows refusals and no match plainly", async () => {
    const page = await open(at(tour, "at=105"), { expected: /status of 400/ });
    const file = await saved(page, () => button(page, "Export").click());
    await upload(page, "More", "Open a history file…", file);
    await page.waitForURL(/process=file-/);
    await count(page).toBe("377");
    await page.keyboard.press("q");
    await hasFocus(page.getByLabel("Place")).toBe(true);
    await page.getByLabel("Kind").selectOption("reaches");
    const enter = async (label, text) => {
      await page.getByLabel(label).fill(text);
      await page.keyboard.press("Enter");
    };
    await enter("Place", "nexy");
    await textOf(page.getByRole("alert")).toContain('did you mean "next"?');
    await enter("Place", "<img src=x>↑1");
    await textOf(page.getByRole("alert")).toContain('"img src=x"');
    await enter("Place", "next");
    await enter("Condition", "odd > 99");
    await summary(page).toBe("No moment matches");
    await enter("Condition", "odd > 85");
    await enter("Values to print", "odd; ap↑0,*");
    await textOf(rows(page).first()).toBe("319 <maths>↑[next] at maths.asm:9 odd = 87; ap↑0,* = 1965");
    await tabTo(page, rows(page).last());
    await page.keyboard.press("ArrowUp");
    await count(page).toBe("319");
    await page.keyboard.press("Escape");
    await hasFocus(button(page, "Find…")).toBe(true);
    await page.keyboard.press("2");
    await textOf(region(page, "Code").locator(".now")).toContain("next:");
    await page.keyboard.press("l");
    await summary(page).toBe("45 visits");
  });

  test("a million rows are cut short, and a long search ends when it is stopped or left", async () => {
    const page = await open(at(await api.run(counting(1_000_000)), "at=2999000&find=reaches&place=loop"));
    await summary(page).toMatch(/^10,000 visits up to 30,0\d\d, and more after; the first 1,000 are listed$/);
    await button(page, "List from here").click();
    await summary(page).toMatch(/^3\d\d visits from 2,999,000$/);

    const abandons = (action) => Promise.all([page.waitForEvent("requestfailed"), action()]);
    // A condition on a write is the slowest kind, so this search outlasts the test.
    const files = [{ name: "main.asm", text: counting(100_000_000)["main.asm"] }];
    const { process } = await api.call("run", { files, maxInstructions: 400_000_000 });
    await api.reach(process, "finished");
    const slow = at(process, "at=100&find=writes&place=n&lookup=100&if=n<0");
    await Promise.all([page.waitForRequest(/find\?writes/), page.goto(slow)]);
    await abandons(() => button(page, "Stop").click());
    await summary(page).toBe("Stopped");
    await Promise.all([page.waitForRequest(/find\?writes/), button(page, "Try again").click()]);
    await abandons(() => page.getByRole("link", { name: "System" }).click());
  });

  test("the profile zooms, saves its stacks, and leads to a procedure's calls", async () => {
    const page = await open(at(tour, ""));
    await button(page, "Profile").click();
    await textOf(region(page, "Procedures")).toContain("maths:root 1 284 75.3% 284 75.3% 1 segment");
    await textOf(region(page, "Conventions")).toContain("25.5% CALL 6.4% SAVE 4.8% RETURN 2.7% Building lists 11.7%");
    const stacks = readFileSync(await saved(page, () => button(page, "Folded stacks").click()), "utf8");
    expect(stacks).toContain("main:main;maths:root 284\n");

    await tabTo(page, frames(page).first());
    await page.keyboard.press("ArrowDown");
    await page.keyboard.press("Enter");
    await textsOf(frames(page)).toEqual(["main:main", "maths:root"]);
    await page.reload();
    await textsOf(frames(page)).toEqual(["main:main", "maths:root"]);
    await page.getByRole("link", { name: "List its calls" }).click();
    await summary(page).toBe("1 call");
    await page.goBack();
    await button(page, "Zoom out").click();
    await textsOf(frames(page)).toContain("sup:print");
  });

  test("a deep recursion is a few frames, and both views fit a phone and meet WCAG AA", async () => {
    const page = await open(at(await api.run(recursing(3_000)), "profile=all"), { colorScheme: "dark" });
    await page.setViewportSize({ width: 390, height: 844 });
    await page.evaluate(axe.source);
    const faults = () =>
      page.evaluate(async () => {
        const { violations } = await globalThis.axe.run({ runOnly: ["wcag2a", "wcag2aa"] });
        return [...violations.map(({ id }) => id), ...(document.documentElement.scrollWidth > 390 ? ["too wide"] : [])];
      });
    await textsOf(frames(page)).toEqual(["main:main", "main:ping recursive", "main:pong recursive"]);
    expect(await faults()).toEqual([]);
    await page.getByRole("link", { name: "main:leaf" }).click();
    await summary(page).toBe("1 call");
    await button(page, "Refine").click();
    expect(await faults()).toEqual([]);
  });
});
