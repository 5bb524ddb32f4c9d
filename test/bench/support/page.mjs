// A benchmark's results as Markdown, and their place in docs/reference/performance.md.

const END_OF_RESULTS = "<!-- end of results -->";

/** A table, and under it the methods. Rows that share a method share its number. Only a terminal gets targets. */
export function formatSection({ name, title, rows, machine, date }, { withTargets = false } = {}) {
  const methods = [...new Set(rows.map((row) => row.method))];
  const line = (cells) => `| ${cells.map((cell) => String(cell).replaceAll("|", "\\|")).join(" | ")} |`;
  const verdict = (met) => (met === undefined ? "" : met ? "yes" : "**no**");
  const judged = (...cells) => (withTargets ? cells : []);
  const headings = ["what", "measured", ...judged("target", "met"), "method"];
  return [
    `## ${title}`,
    "",
    `\`npm run bench -- ${name}\` on ${machine}; ${date}.`,
    "",
    line(headings),
    `|${"---|".repeat(headings.length)}`,
    ...rows.map(({ what, measured, target = "", met, method }) =>
      line([what, measured, ...judged(target, verdict(met)), methods.indexOf(method) + 1]),
    ),
    "",
    ...methods.map((method, at) => `${at + 1}. ${method}`),
    "",
  ].join("\n");
}

/** Replaces one benchmark's section, or adds it after the others. The rest of the page stays as it is. */
export function withSection(page, name, section) {
  const [opening, closing] = [`<!-- bench ${name} -->`, `<!-- end of ${name} -->`];
  const block = `${opening}\n${section}${closing}`;
  const [start, end] = [page.indexOf(opening), page.indexOf(closing)];
  if (start >= 0 && end > start) return page.slice(0, start) + block + page.slice(end + closing.length);
  if (!page.includes(END_OF_RESULTS)) throw new Error(`the page has no place for ${name}: add ${END_OF_RESULTS}`);
  return page.replace(END_OF_RESULTS, () => `${block}\n\n${END_OF_RESULTS}`);
}
