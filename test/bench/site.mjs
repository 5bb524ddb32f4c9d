// The static site: how much a visitor fetches, and how soon the first example has run.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { launchChromium } from "../browser/chromium.mjs";
import { serveFiles } from "../browser/site/file-server.mjs";
import { digits, ge636, median, withFolder } from "./support/tools.mjs";

export const title = "The static site";

const COMPRESSED_BYTES = 1_500_000;
const FIRST_OUTPUT_SECONDS = 2;
const VISITS = 7;

export function measure() {
  return withFolder(async (folder) => {
    const site = join(folder, "site");
    await ge636(folder, ["site", "--out", site]);
    const files = readdirSync(site, { recursive: true })
      .map((name) => join(site, name))
      .filter((path) => statSync(path).isFile());
    const bytes = files.reduce((sum, path) => sum + gzipSync(readFileSync(path)).length, 0);
    const seconds = await timeVisits(site);
    return [
      {
        what: "the whole site, compressed",
        measured: `${digits(bytes / 1e6)} MB`,
        target: `under ${COMPRESSED_BYTES / 1e6} MB`,
        met: bytes < COMPRESSED_BYTES,
        method: "The sum of every file's gzip, with the fonts of scripts that a visit does not fetch.",
      },
      {
        what: "from opening it to the first example's output",
        measured: `${digits(median(seconds))} s; at worst ${digits(Math.max(...seconds))} s`,
        target: `within ${FIRST_OUTPUT_SECONDS} s`,
        met: Math.max(...seconds) < FIRST_OUTPUT_SECONDS,
        method:
          `The median of ${VISITS} first visits in headless Chromium, each with an empty cache and store, to a plain ` +
          "file server on this machine. It opens the editor and presses Run as soon as it can.",
      },
    ];
  });
}

async function timeVisits(site) {
  const [server, browser] = await Promise.all([serveFiles(site), launchChromium()]);
  const expected = readFileSync("examples/tour/expected.txt", "utf8").trim();
  const seconds = [];
  try {
    for (let visit = 0; visit < VISITS; visit++) {
      const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
      await page.goto(`${server.url}#/write`, { waitUntil: "commit" });
      seconds.push((await page.evaluate(runFirstExample, expected)) / 1000);
      await page.close();
    }
    return seconds;
  } finally {
    await browser.close();
    server.close();
  }
}

/** In the page, whose clock starts with the navigation. */
async function runFirstExample(expected) {
  const until = async (look) => {
    while (!look()) {
      if (performance.now() > 60_000) throw new Error("the first example gave no output");
      await new Promise(requestAnimationFrame);
    }
    return look();
  };
  (
    await until(() => [...document.querySelectorAll("button")].find((each) => each.textContent.trim() === "Run"))
  ).click();
  await until(() => document.querySelector(".typewriter")?.textContent.includes(expected));
  return performance.now();
}
