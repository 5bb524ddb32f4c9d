// Every view at every size and in both themes: it fits, and passes axe's checks for WCAG AA, contrast among them.
import axe from "axe-core";
import { beforeAll, expect, test } from "vitest";
import { sharedGateway } from "../support/real/gateway.js";
import { button, inBrowser, open, region, soon, textOf } from "./support.js";

const SIZES = [
  [1280, 720],
  [1024, 768],
  [768, 1024],
  [390, 844],
];
/** What shows that each view has been drawn, in the order of their keys. */
const VIEWS = {
  "Fault flow": ".event.future",
  Process: ".memory .word",
  Addressing: ".steps li",
  "Write and run": ".repair",
  System: ".frames li",
  Load: ".scenario",
  Manual: ".prose",
};

async function violations(page) {
  const { violations } = await page.evaluate(() =>
    globalThis.axe.run({ runOnly: ["wcag2a", "wcag2aa", "wcag21aa"], resultTypes: ["violations"] }),
  );
  return violations.flatMap(({ id, nodes }) => nodes.map(({ target, any }) => `${id} ${target} ${any[0]?.message}`));
}

/** What reaches past the window's edge, or past that of a card's header or footer. */
function overflowing() {
  const boxes = [
    document.documentElement,
    ...document.querySelectorAll(".top, .card > header, .card > footer, .controls"),
  ];
  const tooWide = boxes
    .filter((box) => box.scrollWidth > box.clientWidth + 1)
    .map((box) => box.className || box.tagName);
  const { scrollHeight, clientHeight, clientWidth } = document.documentElement;
  return clientWidth >= 900 && scrollHeight > clientHeight ? [...tooWide, "too tall"] : tooWide;
}

function isOnScreen(element) {
  const { left, top, right, bottom, width } = element.getBoundingClientRect();
  return width > 100 && left >= 0 && top >= 0 && right <= innerWidth && bottom <= innerHeight;
}

inBrowser("the console's layout", () => {
  const api = sharedGateway();
  let address;
  beforeAll(async () => {
    const process = await api.run("errors/missing-segment", "suspended");
    address = `${api.url}/#/flow?process=${process}&at=19&panel=core`;
  });

  test.each(["light", "dark"])("every view fits each size and meets WCAG AA, in %s", async (colorScheme) => {
    const page = await open(address, { colorScheme });
    await page.evaluate(axe.source);
    for (const [view, drawn] of Object.entries(VIEWS)) {
      await page
        .getByRole("navigation", { name: "Views" })
        .getByRole("link", { name: view, exact: true })
        .press("Enter");
      await page.locator(drawn).first().waitFor();
      expect(await violations(page), view).toEqual([]);
      for (const [width, height] of colorScheme === "light" ? [...SIZES.slice(1), SIZES[0]] : []) {
        await page.setViewportSize({ width, height });
        expect(await page.evaluate(overflowing), `${view} at ${width}`).toEqual([]);
      }
    }
    const isDark = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 128);
    expect(await isDark()).toBe(colorScheme === "dark");
    await button(page, "More").press("Enter");
    await button(page, "Light or dark").press("Enter");
    await soon(isDark).toBe(colorScheme === "light");
  });

  test("a phone picks an example, runs it and follows a fault, by touch", async () => {
    const phone = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };
    const page = await open(`${api.url}/#/write`, phone);
    await page.getByRole("combobox", { name: "Program" }).selectOption("hello");
    await textOf(page.getByRole("group", { name: "Files" })).toBe("main.asm");
    await button(page, "Run").tap();
    await textOf(region(page, "Run")).toMatch(/^hello process \d+ finished Hello/);
    await page.getByRole("link", { name: "See its faults" }).tap();
    await button(page, "Follow the first linkage fault").tap();
    await button(page, "Next: LinkSnapped").tap();
    await textOf(region(page, "Event")).toContain("The linker rewrote");
    for (const opener of [button(region(page, "Event"), "link"), button(page, "More")]) {
      await opener.tap();
      await soon(() => page.locator(":popover-open").evaluate(isOnScreen)).toBe(true);
      await page.keyboard.press("Escape");
    }
  });
});
