// Tests in a real browser at 1280×720. Each fails on a console error, or on a request to another host.
import { basename } from "node:path";
import type { Locator, Page } from "playwright-core";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { findChromium, launchChromium, NO_BROWSER } from "./chromium.mjs";

/** It only ends a hang. */
const ANSWER_TIMEOUT_MS = 60_000;

let browser: ReturnType<typeof launchChromium> | undefined;

/** A suite that needs the browser. Without one it is skipped aloud, or fails if GE636_REQUIRE_BROWSER is set. */
export function inBrowser(title: string, suite: () => void): void {
  if (findChromium()) {
    afterAll(async () => {
      await (await browser)?.close();
      // The worker's next file shares this module.
      browser = undefined;
    });
    describe(title, suite);
  } else if (process.env.GE636_REQUIRE_BROWSER) {
    test(title, () => expect.fail(NO_BROWSER));
  } else {
    process.stderr.write(`SKIPPED the browser tests in ${basename(expect.getState().testPath)}: ${NO_BROWSER}\n`);
    describe.skip(title, suite);
  }
}

/** @param expected the console errors that the test causes on purpose. */
export async function open(url: string, { expected = /^$/, ...options } = {}): Promise<Page> {
  browser ??= launchChromium();
  const context = await (await browser).newContext({ viewport: { width: 1280, height: 720 }, ...options });
  const page = await context.newPage();
  page.setDefaultTimeout(ANSWER_TIMEOUT_MS);
  const errors = [];
  page.on(
    "console",
    (message) => message.type() === "error" && errors.push(`${message.text()} ${message.location().url}`),
  );
  page.on("pageerror", (error) => errors.push(`${error.stack}`));
  page.on("request", (request) => {
    if (new URL(request.url()).origin !== new URL(url).origin) errors.push(`a request to ${request.url()}`);
  });
  onTestFinished(async () => {
    const unexpected = errors.filter((error) => !expected.test(error));
    await context.close();
    expect(unexpected).toEqual([]);
  });
  await page.goto(url);
  return page;
}

export const soon = <Value>(look: () => Promise<Value> | Value) =>
  expect.poll(look, { timeout: ANSWER_TIMEOUT_MS, interval: 25 });

const squeezed = (text: string): string => text.replace(/\s+/g, " ").trim();

/** What it shows, on one line. */
export const textOf = (locator: Locator) => soon(async () => squeezed((await locator.allInnerTexts()).join(" ")));
export const textsOf = (locator: Locator) => soon(async () => (await locator.allInnerTexts()).map(squeezed));

export const region = (page: Page, name: string): Locator => page.getByRole("region", { name, exact: true });
export const button = (within: Page | Locator, name: string): Locator =>
  within.getByRole("button", { name, exact: true });

/** Chooses a command that is folded away in a menu. */
export async function fromMenu(page: Page, menu: string, command: string): Promise<void> {
  await button(page, menu).click();
  await button(page, command).click();
}

export async function upload(page: Page, menu: string, command: string, files): Promise<void> {
  const choosing = page.waitForEvent("filechooser");
  await fromMenu(page, menu, command);
  await (await choosing).setFiles(files);
}

/** Gives the path of the file that an action saves. */
export async function saved(page: Page, action: () => Promise<unknown>): Promise<string> {
  const downloading = page.waitForEvent("download");
  await action();
  return (await downloading).path();
}

export const hasFocus = (locator: Locator) => soon(() => locator.evaluate((each) => each === document.activeElement));

/** Presses Tab until a control has the focus, as someone with no mouse would. */
export async function tabTo(page: Page, control: Locator): Promise<void> {
  await control.waitFor();
  for (let presses = 0; !(await control.evaluate((each) => each === document.activeElement)); presses++) {
    expect(presses, "presses of Tab").toBeLessThan(100);
    if (await page.evaluate(() => document.activeElement.matches(".cm-content"))) await page.keyboard.press("Escape");
    await page.keyboard.press("Tab");
  }
}
