// The written site on a plain file server, under a path and a name that make it no secure context.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { ge636 } from "../../support/real/system.js";
import { launchChromium } from "../chromium.mjs";
import { button, region, textOf } from "../support.js";
import { serveFiles } from "./file-server.mjs";

const HOST = "site.test";

/** One site and one browser for a whole suite. */
export function sharedSite() {
  const site = { url: "", visitor };
  let [folder, server, browser] = [];
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "ge636-test-"));
    expect(await ge636("unused", ["site", "--out", folder])).toMatchObject({ status: 0 });
    server = await serveFiles(folder);
    browser = await launchChromium(`--host-resolver-rules=MAP ${HOST} 127.0.0.1`, "--no-proxy-server");
    site.url = server.url.replace("127.0.0.1", HOST);
  });
  afterAll(async () => {
    await browser?.close();
    server?.close();
    rmSync(folder, { recursive: true, force: true });
  });

  /** Someone with an empty store, who opens tabs. A console error, or a request for no file of the site, fails the test. */
  async function visitor(options = {}): Promise<(hash?: string) => Promise<Page>> {
    const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, ...options });
    context.setDefaultTimeout(60_000);
    const errors = [];
    context.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    context.on("weberror", (error) => errors.push(`${error.error().stack}`));
    context.on("request", (request) => request.url().startsWith(site.url) || errors.push(request.url()));
    onTestFinished(async () => {
      const unexpected = [...errors, ...server.missed.splice(0)];
      await context.close();
      expect(unexpected).toEqual([]);
    });
    return async (hash = "#/write") => {
      const page = await context.newPage();
      await page.goto(site.url + hash);
      return page;
    };
  }
  return site;
}

export const typewriter = (page: Page) => textOf(page.getByRole("log"));
export const editor = (page: Page) => page.getByRole("textbox", { name: "Source" });

export async function write(page: Page, source: string): Promise<void> {
  await button(page, "Your program").click();
  await textOf(page.locator('[aria-label="Programs"] [aria-pressed="true"]')).toBe("Your program");
  await editor(page).fill(source);
}

/** Presses Run, and waits until the new process is shown. */
export async function run(page: Page, process: number): Promise<void> {
  await button(page, "Run").click();
  await page.waitForURL(new RegExp(`process=${process}\\b`));
  await textOf(region(page, "Run")).toMatch(new RegExp(`Process ${process}\\b`, "i"));
}

export const printing = (text: string): string => `entry main\nmain: save\ncall <sup>|[print](="${text}")\nreturn`;
