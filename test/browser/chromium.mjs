// Finds and starts the browser that the console's tests and its benchmark drive.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const PLACES = [
  "/Applications/Chromium.app/Contents/MacOS/Chromium",
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
];

export const NO_BROWSER = "no Chromium was found on PATH or at GE636_CHROMIUM";

export function findChromium() {
  const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  return (process.env.GE636_CHROMIUM ? [process.env.GE636_CHROMIUM] : [...onPath, ...PLACES]).find(existsSync);
}

export function launchChromium(...more) {
  const executablePath = findChromium();
  if (!executablePath) throw new Error(NO_BROWSER);
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", ...more] });
}
