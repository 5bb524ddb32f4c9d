// A page shows only some of the colours at a time, so every pair that can occur is checked here.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

const theme = readFileSync("services/console/styles/theme.css", "utf8");
const INKS = ["ink", "soft", "accent", "good", "warn", "bad", "violet", "blue", "teal", "amber", "pink"];
const GROUNDS = ["page", "card", "well", "typewriter", "chosen", "now"];
/** A badge, or a filter that is on, is tinted with at most this much of its own colour. */
const TINT = 0.14;

function luminance(channels) {
  const [red, green, blue] = channels.map((each) => (each <= 0.04045 ? each / 12.92 : ((each + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function contrast(...colours) {
  const [dark, light] = colours.map(luminance).sort((a, b) => a - b);
  return (light + 0.05) / (dark + 0.05);
}

test.each(["light", "dark"])("every ink meets WCAG AA on every ground, in %s", (scheme) => {
  const colour = (name) => {
    const [, light, dark] = new RegExp(`--${name}: light-dark\\(#(\\w+), #(\\w+)\\)`).exec(theme);
    return (scheme === "light" ? light : dark).match(/../g).map((digits) => Number.parseInt(digits, 16) / 255);
  };
  const failing = INKS.flatMap((ink) => {
    const tint = colour("card").map((each, at) => (1 - TINT) * each + TINT * colour(ink)[at]);
    const grounds = [...GROUNDS.map((name) => [name, colour(name)]), ["its tint", tint]];
    return grounds.filter(([, ground]) => contrast(colour(ink), ground) < 4.5).map(([name]) => `${ink} on ${name}`);
  });
  expect(failing).toEqual([]);
  expect(contrast(colour("on-accent"), colour("accent"))).toBeGreaterThan(4.5);
});
