// The console on a log of a million events, in a real browser.
import { launchChromium } from "../browser/chromium.mjs";
import { digits, ge636, median, whole, withFolder, withSystemUp } from "./support/tools.mjs";

export const title = "The console";

const EVENTS = 1_000_000;
const OPEN_SECONDS = 2;
const LOAD = ["load", "--segments", "10", "--links", "200", "--json", "--processes"];
const SCROLL_FRAMES = 300;
const ROWS_PER_FRAME = 3;
/** Two frames at 60 Hz, and a little for the clock. */
const SMOOTH_FRAME_MS = 34;
const EVERY_KIND = "linkage,segment,page,transfer,call,directory,life,error,bookkeeping";
const ROW = '[role="option"]';

export function measure() {
  return withFolder(async (data) => {
    await fillLog(data);
    const browser = await launchChromium();
    try {
      const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
      return await withSystemUp(data, [], (url) => measureIn(page, url));
    } finally {
      await browser.close();
    }
  });
}

/** A small load test shows how many events a process makes, and further ones make up the rest. */
async function fillLog(data) {
  for (let [events, processes] = [0, 100]; events < EVENTS; ) {
    const made = JSON.parse((await ge636(data, [...LOAD, `${processes}`])).stdout).events;
    events += made;
    processes = Math.ceil((1.01 * processes * (EVENTS - events)) / made);
  }
}

async function measureIn(page, url) {
  await page.goto(`${url}/#/flow?scope=all&kinds=${EVERY_KIND}`, { waitUntil: "commit" });
  const opened = await secondsUntil(page, (row) => document.querySelector(row), ROW);
  const counted = await secondsUntil(page, () =>
    /events$/.test(document.querySelector("[data-testid=total]").textContent),
  );
  const total = Number((await page.getByTestId("total").innerText()).replace(/\D/g, ""));
  if (total < EVENTS) throw new Error(`the page counts only ${total} events`);

  const jumps = [];
  for (const share of [1, 0.13, 0.87, 0.31, 0.69, 0.05, 0.5]) jumps.push(await page.evaluate(jump, share));
  const { intervals, blank, rows } = await page.evaluate(scroll, [SCROLL_FRAMES, ROWS_PER_FRAME]);
  if (rows < 0.9 * SCROLL_FRAMES * ROWS_PER_FRAME) throw new Error(`the flow scrolled only ${rows} rows`);
  const p95 = intervals.toSorted((a, b) => a - b)[Math.floor(0.95 * intervals.length)];
  return [
    {
      what: `open the flow of a log of ${whole(total)} events`,
      measured: `${digits(opened)} s`,
      target: `under ${OPEN_SECONDS} s`,
      met: opened < OPEN_SECONDS,
      method:
        "From navigation to the first rows, in a fresh headless Chromium at 1280×720, on a gateway that has read nothing yet.",
    },
    {
      what: "count all of them, so that the end can be reached",
      measured: `${digits(counted)} s`,
      method: "From the same navigation; the rows counted so far can be scrolled meanwhile.",
    },
    {
      what: "scroll: time between frames",
      measured: `median ${digits(median(intervals))} ms, p95 ${digits(p95)} ms; ${blank} frames lacked a row`,
      target: `p95 under ${SMOOTH_FRAME_MS} ms`,
      met: p95 < SMOOTH_FRAME_MS,
      method: `${SCROLL_FRAMES} frames from the middle of the log, each with a wheel event of ${ROWS_PER_FRAME} rows, drawn with no GPU.`,
    },
    {
      what: "drag the scroll bar to a far place",
      measured: `median ${whole(median(jumps))} ms, at most ${whole(Math.max(...jumps))} ms`,
      method: `${jumps.length} jumps, each until every row in view is drawn.`,
    },
  ];
}

/** By the page's own clock, which starts at navigation. */
async function secondsUntil(page, condition, argument) {
  await page.waitForFunction(condition, argument, { polling: 20 });
  return page.evaluate(() => performance.now() / 1000);
}

// These two run in the page.

async function jump(share) {
  const box = document.querySelector(".diagram");
  const [before, started] = [box.querySelector(".event").id, performance.now()];
  box.scrollTop = share * box.scrollHeight;
  while (box.querySelector(".event").id === before || box.querySelector(".pending")) {
    await new Promise(requestAnimationFrame);
  }
  return performance.now() - started;
}

async function scroll([frames, rowsPerFrame]) {
  const box = document.querySelector(".diagram");
  const position = () => Number(box.querySelector("[role=option]")?.id.slice("row-".length));
  const [first, deltaY] = [position(), rowsPerFrame * box.querySelector(".event").offsetHeight];
  const intervals = [];
  let blank = 0;
  for (let last = await new Promise(requestAnimationFrame); intervals.length < frames; ) {
    box.dispatchEvent(new WheelEvent("wheel", { deltaY, cancelable: true }));
    const now = await new Promise(requestAnimationFrame);
    intervals.push(now - last);
    last = now;
    if (box.querySelector(".pending")) blank++;
  }
  while (box.querySelector(".pending")) await new Promise(requestAnimationFrame);
  return { intervals, blank, rows: position() - first };
}
