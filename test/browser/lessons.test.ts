// The lessons, each taken to its end. The answers here are worked out from the programs, and the page reads its own
// from the run.
import axe from "axe-core";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { sharedGateway } from "../support/real/gateway.js";
import { editor, printing, run, sharedSite, typewriter, write } from "./site/support.js";
import { button, fromMenu, hasFocus, inBrowser, open, region, soon, tabTo, textOf } from "./support.js";

const ANSWERS = {
  "first-call": ["Another fault", "0"],
  stack: ["Word 96", "In main's frame", "Word 96"],
  sharing: ["Yes", "No"],
  "new-library": ["3.14", "3.14159"],
  "small-core": ["descriptor page 0", "Yes", /or more$/],
};

const guide = (page: Page) => region(page, "Lesson");
const forward = (page: Page) => guide(page).locator("footer button").last();
const choose = (page: Page, lesson: string) => page.getByRole("combobox", { name: "Lesson" }).selectOption(lesson);
const click = (control) => control.click();

/** Takes a lesson from its introduction, and expects each answer to be right. Gives the words of its steps. */
async function take(page: Page, answers, { press = click, atEachStep = async () => {} } = {}): Promise<string> {
  const [left, told] = [[...answers], []];
  await press(button(page, "Run it"));
  await guide(page).getByRole("progressbar").or(guide(page).getByRole("alert")).waitFor();
  expect(await guide(page).getByRole("alert").allInnerTexts()).toEqual([]);
  const count = Number(await guide(page).getByRole("progressbar").getAttribute("max"));
  for (let step = 1, predicted = false; step <= count; step++) {
    await textOf(guide(page)).toContain(`Step ${step} of ${count}${predicted ? " Right." : ""}`);
    await page
      .locator('.stage[aria-busy="false"] :is([data-highlighted], .now, [aria-selected="true"])')
      .first()
      .waitFor();
    told.push(await page.locator(".told").innerText());
    await atEachStep();
    predicted = await page.locator(".prediction").isVisible();
    if (predicted)
      await press(page.locator(".prediction .row").getByRole("button", { name: left.shift(), exact: true }));
    else if (step < count) await press(forward(page));
  }
  expect(left).toEqual([]);
  expect(told.join(" ")).not.toMatch(/undefined|NaN|[{}*]/);
  return told.join(" ");
}

async function setCore(page: Page, frames: number): Promise<void> {
  await button(page, "More").click();
  await button(page.getByRole("banner"), "Set-up…").click();
  await page.getByRole("spinbutton", { name: "Frames in core" }).fill(`${frames}`);
  await button(page, "Apply").click();
  await page.getByRole("dialog").waitFor({ state: "detached" });
}

inBrowser("the lessons", () => {
  const site = sharedSite();
  const api = sharedGateway();

  test("a first visit opens on the first, which the keyboard alone can take, play and leave", async () => {
    const visit = await site.visitor();
    const page = await visit("");
    const press = async (control) => {
      await tabTo(page, control);
      await page.keyboard.press("Enter");
    };
    expect(await take(page, ANSWERS["first-call"], { press })).toMatch(/ARG 6,F.*ITS 6↑0.*typed 20736/s);
    await hasFocus(button(page, "Next lesson"));

    const chosen = page.locator('.event[aria-selected="true"] b');
    await page.keyboard.press("p");
    await textOf(chosen).toBe("ProcessCreated");
    await textOf(chosen).toBe("PageFault");
    for (let steps = 0; steps < 5; steps++) await page.keyboard.press("ArrowLeft");
    await textOf(chosen).toBe("LinkSnapped");
    await textOf(page.locator("[data-highlighted]")).toBe("2 <square>↑[square] ITS 6↑0 6 square pure");
    expect(await page.getByRole("option", { name: /SegmentFault/ }).count(), "what is to be predicted").toBe(0);

    await press(button(guide(page), "snapped"));
    await press(guide(page).getByRole("link", { name: "In the glossary" }));
    await textOf(page.locator(".prose :focus")).toBe("Snap");
    await page.goBack();
    await hasFocus(page.locator(".prediction"));
    await press(button(page, "square runs"));
    await textOf(guide(page)).toContain("Step 5 of 9 You said “square runs”. The run says “Another fault”.");
    await press(page.getByRole("link", { name: "Leave" }));
    await editor(page).waitFor();

    const again = await visit("");
    await region(again, "Process").waitFor();
  });

  test("on a phone each step fits, with its words and the way on in sight", async () => {
    const visit = await site.visitor({ viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true });
    const page = await visit("#/lessons?lesson=stack");
    const outOfSight = () =>
      [...document.querySelectorAll(".told, .prediction, .guide > footer")]
        .filter((each) => {
          const { top, bottom, right } = each.getBoundingClientRect();
          return top < 0 || bottom > innerHeight || right > 390 || document.documentElement.scrollWidth > 390;
        })
        .map((each) => each.className);
    const atEachStep = () => soon(() => page.evaluate(outOfSight)).toEqual([]);
    expect(await take(page, ANSWERS.stack, { press: (control) => control.tap(), atEachStep })).toContain("stored 49");
  });

  test("the rest, in another order, leave the visitor's source, saved process and core alone", async () => {
    const page = await (await site.visitor({ viewport: { width: 1024, height: 768 } }))();
    const source = printing("mine").replace("save", "save\ncall <sup>|[pause]()");
    await write(page, source);
    await run(page, 1);
    await setCore(page, 5);
    const views = page.getByRole("navigation", { name: "Views" });
    expect(await views.evaluate((bar) => bar.scrollWidth - bar.clientWidth), "of the views, cut off").toBeLessThan(2);
    await fromMenu(page, "More", "Take a lesson");
    await choose(page, "small-core");
    await button(page, "Run it").click();
    await textOf(guide(page).getByRole("alert")).toMatch(/needs 16 frames or more, and core has only 5/);
    await setCore(page, 40);
    await button(page, "Try again").click();
    await button(page, "Back").click();

    expect(await take(page, ANSWERS["small-core"])).toContain("typed 20736, as before");
    await choose(page, "new-library");
    expect(await take(page, ANSWERS["new-library"])).toMatch(/version 1.*ITS 7↑1.*version 2/s);
    await choose(page, "sharing");
    expect(await take(page, ANSWERS.sharing)).toMatch(/segment 6; to her, 7.*typed 125, where she typed 64/s);
    await page.keyboard.press("ArrowLeft");
    await page.keyboard.press("ArrowLeft");
    await page.locator(".cell[data-highlighted]").first().waitFor();
    await page.evaluate(axe.source);
    const { violations } = await page.evaluate(() =>
      globalThis.axe.run({ runOnly: ["wcag2a", "wcag2aa", "wcag21aa"] }),
    );
    expect(violations.flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id} ${target}`))).toEqual([]);

    await page.goto(`${site.url}#/system`);
    await textOf(page.locator("button.set-up")).toBe("Set-up: 40 frames");
    await page.goto(`${site.url}#/write?process=1`);
    await textOf(editor(page)).toBe(source.replaceAll("\n", " "));
    await button(page, "Resume").click();
    await typewriter(page).toBe("mine");
  });

  test("on a gateway, they spare a running process, the set-up and /lib, and their answers follow the set-up", async () => {
    const files = [{ name: "main.asm", text: "entry main\nmain: tra main" }];
    const page = await open(`${api.url}/#/lessons?lesson=small-core`);
    const { process } = await api.call("run", { files, maxInstructions: 0, quantum: 10_000 });
    await button(page, "Run it").click();
    await textOf(guide(page).getByRole("alert")).toContain("1 other process is running");
    await api.call(`processes/${process}/kill`, {});

    // A page that was closed in the middle of that lesson.
    await api.call("configuration", { corePages: 4 });
    await page.evaluate(() => localStorage.setItem("ge636.1.lesson-core", '{"from":50,"to":4}'));
    await page.reload();
    await soon(async () => (await api.call("configuration")).corePages).toBe(50);
    await take(page, ANSWERS["small-core"]);

    await api.call("configuration", { corePages: 3 });
    await choose(page, "sharing");
    expect(await take(page, ["Yes", "Yes"])).toContain("it had to be loaded again");

    await api.call("install", { files: [{ name: "maths.asm", text: "entry pi\npi: dec 3.0" }], directory: "/lib" });
    const libraries = await api.call("directory?path=/lib");
    await choose(page, "new-library");
    await button(page, "Run it").click();
    await textOf(guide(page)).toContain("has typed 3.14,");
    expect(await api.call("directory?path=/lib")).toEqual(libraries);
    expect(await api.call("configuration")).toMatchObject({ corePages: 3, live: 0 });
  });
});
