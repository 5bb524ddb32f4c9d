import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { sharedGateway } from "../support/real/gateway.js";
import { temporaryFolder } from "../support/real/system.js";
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

const rows = (page) => page.getByRole("listbox", { name: "Events" }).getByRole("option");
const types = (page) => textsOf(rows(page).locator("b"));
const count = (page) => textOf(page.getByTestId("count"));
const currentLine = (page) => textOf(region(page, "Code").locator(".now"));
const note = (page) => textOf(region(page, "Timeline").getByRole("status"));
const programOutput = (page) => textOf(page.getByRole("log"));

inBrowser("a history in the console", () => {
  const api = sharedGateway();
  let tour;
  const at = (view, point = "") => `${api.url}/#/${view}?process=${tour}${point}`;
  beforeAll(async () => {
    tour = await api.run("tour");
  });

  test("fault flow: opens on the latest process, draws each cause, tells each event, and filters", async () => {
    const page = await open(`${api.url}/#/flow`);
    await programOutput(page).toBe("The square root of 1965 is a little over 44.");
    await textsOf(page.locator(".lanes span")).toEqual(["process", "pager", "cpu", "linker", "directory"]);
    await rows(page).first().hover();
    await page.mouse.wheel(0, 2000);
    await types(page).toContain("ProcessEnded");

    await button(page, "Filter").click();
    await page.getByLabel("Segment", { exact: true }).fill("maths");
    await page.keyboard.press("Enter");
    const linking = ["LinkageFault", "SearchRequested", "SegmentFound", "SegmentMadeKnown", "LinkSnapped"];
    await types(page).toEqual([...linking, "SegmentFault", "SegmentConnected", "PageFault", "PageLoaded"]);
    await button(page, "Page").click();
    await types(page).toEqual(["PageFault", "PageLoaded"]);
    // The last arrow leaves the cpu's lane at the fault, and ends short of the pager's dot.
    const [loaded, fault] = await page
      .locator(".arrows circle")
      .evaluateAll((dots) => dots.map((dot) => [dot.cx.baseVal.value, dot.cy.baseVal.value]));
    const arrow = await page
      .locator(".arrows path")
      .first()
      .evaluate((path) => [path.getPointAtLength(0).x, path.getPointAtLength(0).y]);
    expect(arrow).toEqual(fault.map((each) => expect.closeTo(each, 1)));
    expect(loaded[0]).toBeLessThan(fault[0]);

    await button(page, "Trace").click();
    await rows(page).filter({ hasText: "LinkSnapped" }).click();
    const details = region(page, "Event");
    await textOf(details).toMatch(
      /rewrote .*<maths>↑\[root\].*before \d{12} ARG \d+,F after 000007000043 0{12} ITS 7↑0 .*Time \d\d:\d\d:\d\d\.\d{6}/i,
    );
    await programOutput(page).toBe("The square root of 1965");
    await details.locator(".cause").click();
    await textOf(details.getByRole("heading")).not.toBe("LinkSnapped");
    await button(page, "First error").click();
    await textOf(region(page, "Fault flow").getByRole("status")).toBe("No errors");
  });

  test("fault flow: follows a live process, widens to the whole log, and jumps to the first error", async () => {
    const broken = await api.run("errors/missing-segment", "suspended");
    const page = await open(`${api.url}/#/flow?process=${broken}&kinds=life`);
    await types(page).toContain("ProcessCreated");
    await types(page).not.toContain("ProcessEnded");
    await api.call(`processes/${broken}/kill`, {});
    await types(page).toContain("ProcessEnded");

    await page.getByRole("combobox", { name: "Process" }).selectOption(`${tour}`);
    await page.getByLabel("Whose events").selectOption("all");
    await soon(async () => new Set(await rows(page).locator(".whose").allInnerTexts())).toEqual(
      new Set([`${tour}`, `${broken}`]),
    );
    await button(page, "First error").click();
    await textOf(region(page, "Event")).toMatch(/Error.*sine/);
    await soon(() => page.url()).toContain(`process=${broken}`);
  });

  test("the process: Figure 1 follows the timeline, beside the source, registers and memory", async () => {
    const page = await open(at("process", "&at=20"));
    const links = region(page, "Linkage segment").locator(".link");
    await textsOf(links).toEqual([
      "2 <sup>↑[print] ITS 4↑0",
      expect.stringMatching(/^4 <facts>↑\[year\] ARG \d+,F$/),
      expect.stringMatching(/^6 <sup>↑\[print_dec\] ARG/),
      expect.stringMatching(/^8 <maths>↑\[root\] ARG/),
    ]);
    const snappedArrows = page.locator(".pointers .kind-linkage");
    await soon(() => snappedArrows.count()).toBe(1);

    await page.getByRole("slider").fill("105");
    await soon(() => snappedArrows.count()).toBe(4);
    await textOf(region(page, "Descriptor segment")).toMatch(/0 boundary .*5 main pure 6 facts read 7 maths pbr pure/);
    await textOf(region(page, "Boundary")).toMatch(/5 lb↑\d+ 6 lb↑\d+ 7 lb↑\d+$/);
    await textOf(region(page, "Stack")).toMatch(/main\(\).* return to 5↑44 .*root\(1965, 7\) sp .* odd 15$/);
    await currentLine(page).toBe("11 aos ap↑2,*");
    // 1965 less the first eight odd numbers.
    await textOf(region(page, "Registers")).toMatch(/^A 000000003555 1901 .* sb 3$/);
    await textOf(region(page, "Memory")).toContain("000000000017 15 odd");
    await programOutput(page).toBe("The square root of 1965");

    await button(page, "Expansion").click();
    await currentLine(page).toBe("15 000002054120 aos ap↑2,*");
    await region(page, "Descriptor segment").getByText("facts").click();
    await textOf(region(page, "Memory")).toContain("0 000000003655 1965 year");
  });

  test("time travel: steps, runs to breakpoints both ways, finds last writes, and keeps each point in the URL", async () => {
    const page = await open(at("process", "&at=105"));
    await count(page).toBe("105");
    await page.keyboard.press("ArrowRight");
    await count(page).toBe("106");
    await button(page, "Back an instruction").click();
    await count(page).toBe("105");
    await button(page, "Breakpoint at maths.asm:11").click();
    await page.keyboard.press("c");
    await count(page).toBe("111");
    await note(page).toMatch(/^Breakpoint at .* maths.asm:11/);
    await button(page, "Run back").click();
    await page.keyboard.press("C");
    await count(page).toBe("99");

    await region(page, "Stack").getByText("odd").click();
    await note(page).toMatch(/written by this instruction: \d+ \(12\) becomes \d+ \(13\)/);
    await currentLine(page).toBe("13 aos sp↑odd");
    await region(page, "Linkage segment").getByText("<maths>↑[root]").click();
    await note(page).toContain("last written by LinkSnapped");
    await page.keyboard.press("F");
    await note(page).toMatch(/^LinkageFault/);
    const waiting = /^8 <maths>↑\[root\] ARG/;
    await textOf(page.locator(".link.now")).toMatch(waiting);

    await soon(() => page.url()).toMatch(/event=cpu0-\d+/);
    await page.reload();
    await textOf(page.locator(".link.now")).toMatch(waiting);
    for (const _ of ["search", "found", "made known", "snapped"]) await page.keyboard.press("ArrowDown");
    await textOf(page.locator(".link.now")).toBe("8 <maths>↑[root] ITS 7↑0");
    await page.locator(".mark.kind-segment").first().click();
    await textOf(page.locator(".unconnected")).toContain("facts");
    await page.keyboard.press("End");
    await count(page).toBe("377");
    await page.getByLabel("Break at", { exact: true }).fill("done");
    await page.keyboard.press("Enter");
    await button(page, "Run back").click();
    await currentLine(page).toBe("15 done: return");
  });

  test("addressing: leads from the base through a pointer, the descriptor and the page table to the word", async () => {
    const page = await open(at("addressing", "&at=105"));
    await textOf(page.locator(".bit-fields")).toMatch(
      /base 0–2 ap 0 displacement 3–17 2 00002 operation 18–26 aos 054 .* tag 30–35 \* 20/,
    );
    const steps = page.getByRole("list", { name: "Steps" }).getByRole("listitem");
    await textsOf(steps).toEqual([
      expect.stringMatching(/^Address field .* 3↑86$/),
      expect.stringMatching(/^Pointer pair .* ITS 3↑78 3↑78$/),
      expect.stringMatching(/^Descriptor 3 .* read, write stack$/),
      expect.stringMatching(/^Page 0 .* in frame \d+\. core \d+$/),
      expect.stringMatching(/^Word .* 000000000007 7$/),
    ]);
    await page.goto(at("addressing", "&at=19"));
    await textOf(steps.last()).toMatch(/^Fault .* tag F/);
  });

  test("time travel: a what-if goes another way, and an exported history opens in the page", async () => {
    const page = await open(at("process", "&at=105"));
    const file = await saved(page, () => button(page, "Export").click());
    await upload(page, "More", "Open a history file…", file);
    await textOf(page.getByRole("combobox", { name: "Process" })).toContain(`Process ${tour} · from a file`);
    await programOutput(page).toMatch(/44\.$/);
    await types(page).toContain("LinkSnapped");

    await page.getByRole("slider").fill("105");
    await count(page).toBe("105");
    await button(page, "What if…").click();
    await page.getByLabel("Word").fill("sp|odd");
    await page.getByLabel("Value").fill("5000");
    await page.keyboard.press("Enter");
    await programOutput(page).toBe("The square root of 1965 is a little over 8.");
    await textOf(region(page, "Process")).toContain("went on from a history file, after 105 instructions");
    await textOf(region(page, "Original")).toMatch(/377 instructions.* a little over 44\.$/);
    await textsOf(region(page, "What-if").locator("pre mark")).toEqual(["8."]);
    await textOf(page.locator(".comparison summary")).toMatch(/They part at instruction 1\d\d/);
  });

  test("says why a file or an address is no history, and offers a way on", async () => {
    const page = await open(`${api.url}/#/flow?process=9999`, { expected: /status of 40[04].*api\/histories/ });
    await textOf(page.getByRole("alert")).toBe("There is no history of process 9999.");
    await page.getByText("Go to the latest process").click();
    await count(page).toMatch(/\d/);
    await page.goto(`${api.url}/#/flow?process=abc&scope=all&kinds=nonsense`);
    await textOf(page.getByRole("main")).toMatch(/^This address names no process/);
    const file = join(temporaryFolder(), "notes.txt");
    writeFileSync(file, "not a history");
    await upload(page, "More", "Open a history file…", file);
    await textOf(page.getByRole("dialog")).toMatch(/cannot be opened.*history file/);
  });

  test("with the keyboard alone: follows the first fault on, reads a term, and reaches the manual", async () => {
    const page = await open(at("flow"));
    const event = () => textOf(region(page, "Event").getByRole("heading"));
    await tabTo(page, button(page, "Follow the first linkage fault"));
    await page.keyboard.press("Enter");
    await event().toBe("LinkageFault");
    await textOf(region(page, "Event").locator(".cause")).toBe("PageLoaded");
    await hasFocus(button(page, "Next: LinkSnapped")).toBe(true);
    await page.keyboard.press("Enter");
    await event().toBe("LinkSnapped");

    await tabTo(page, button(region(page, "Event"), "link"));
    await page.keyboard.press("Enter");
    await textOf(page.locator(".definition:popover-open")).toMatch(/^Link A pair of words/);
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    await hasFocus(page.getByRole("heading", { name: "Link", exact: true })).toBe(true);
    await page.getByRole("link", { name: "The supervisor's entries" }).click();
    await page.getByRole("article").getByRole("link", { name: "The supervisor" }).first().click();
    await textOf(page.getByRole("article").getByRole("heading").first()).toBe("The supervisor");
  });

  test("Back undoes each jump, and a run of steps at once", async () => {
    const page = await open(at("process", "&at=20"));
    for (const to of ["105", "200"]) await page.getByRole("slider").fill(to);
    await count(page).toBe("200");
    for (const _ of [1, 2, 3]) await page.keyboard.press("ArrowRight");
    await count(page).toBe("203");
    await page.keyboard.press("End");
    await count(page).toBe("377");
    for (const earlier of ["203", "200", "105", "20"]) {
      await page.goBack();
      await count(page).toBe(earlier);
    }
  });

  test("plays a flow to its end, while a small core follows", async () => {
    const page = await open(`${api.url}/#/write`);
    await button(page, "Set-up…").click();
    await page.getByLabel("Frames in core").fill("4");
    await page.getByLabel("Replacement").selectOption("fifo");
    await button(page, "Apply").click();
    await button(page, "Set-up: 4 frames, fifo").waitFor();
    await button(page, "Run").click();
    await textOf(region(page, "Run")).toMatch(/^tour process \d+ finished/);
    await page.keyboard.press("1");
    await button(page, "Core").click();
    const frames = () => textsOf(region(page, "Core").getByRole("listitem"));
    await rows(page).filter({ hasText: "PageLoaded" }).first().click();
    await frames().toEqual(["0 descriptor p0", "1 free", "2 free", "3 free"]);
    await rows(page).filter({ hasText: "evicting" }).first().click();
    await textOf(region(page, "Core")).toMatch(/^4 of 4 frames .* evicted descriptor p0\. 0 boundary p0 1 main p0/);

    await button(page, "Filter").click();
    await button(page, "Segment").click();
    await page.keyboard.press("p");
    await page.getByLabel("Pace").selectOption("Quick");
    await textOf(region(page, "Event").locator("footer")).toBe("Nothing follows");
    await button(page, "Play").waitFor();
    await fromMenu(page, "More", "Start afresh…");
    await button(page, "Start afresh").click();
    await soon(async () => (await api.call("configuration")).corePages).toBe(2 ** 19);
  });
});
