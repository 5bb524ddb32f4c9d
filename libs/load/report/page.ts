// The frame of an HTML report: its style, and its tables and lists.
import { Markup, markup } from "./markup.js";
import type { Remark, Table } from "./tables.js";

// The series take Okabe and Ito's colours, which the colour-blind can tell apart.
const STYLE = new Markup(`
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --ink: #1b2130; --faint: #5b6474; --line: #e1e4ea;
  --good: #0a7a4b; --bad: #c0262d; --warn: #946200; }
@media (prefers-color-scheme: dark) { :root { --page: #12151c; --card: #1b202b; --ink: #e7eaf0; --faint: #9aa4b5;
  --line: #2e3544; --good: #4cc38a; --bad: #ff7b81; --warn: #e9b44c; } }
.c0 { --c: #2b8acb } .c1 { --c: #e69f00 } .c2 { --c: #00a87a } .c3 { --c: #e0651a } .c4 { --c: #cc79a7 }
.c5 { --c: #7cc6ef } .c6 { --c: #d9cd2f } .c7 { --c: #98a0ad }
body { margin: 0 auto; max-width: 1200px; padding: 28px 24px; font: 15px/1.45 system-ui, sans-serif;
  background: var(--page); color: var(--ink); }
h1 { margin: 0; font-size: 26px } h2 { margin: 28px 0 10px; font-size: 18px }
header p { margin: 4px 0 18px; color: var(--faint); overflow-wrap: anywhere }
figure, dl, .table, .tiles div, .remarks { margin: 0; padding: 14px 18px; background: var(--card);
  border: 1px solid var(--line); border-radius: 8px; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); gap: 12px; color: var(--faint) }
.tiles b { display: block; font-size: 26px; color: var(--ink) }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(460px, 100%), 1fr)); gap: 12px; margin-top: 12px }
figcaption { font-weight: 600; margin-bottom: 8px }
svg { width: 100%; display: block } text { font-size: 12px; fill: var(--faint) } .grid { stroke: var(--line) }
.series path { fill: none; stroke: var(--c); stroke-width: 2; stroke-linejoin: round } circle { fill: var(--c) }
.legend { display: flex; flex-wrap: wrap; gap: 2px 16px; list-style: none; margin: 8px 0 0; padding: 0; font-size: 13px }
.legend li::before { content: ""; display: inline-block; width: 10px; height: 10px; margin-right: 6px; border-radius: 2px; background: var(--c) }
.share { margin: 14px 0; font-size: 13px } .share div { display: flex; height: 32px; margin-top: 3px; border-radius: 4px; overflow: hidden }
.share div span { flex-basis: 0; min-width: 0; background: var(--c); color: #000; line-height: 32px; text-align: center }
.table { overflow-x: auto; margin-top: 12px } table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 4px 10px; text-align: right; white-space: nowrap } th:first-child { text-align: left }
thead th { color: var(--faint); font-weight: 500 } tbody tr:not(.part) { border-top: 1px solid var(--line) }
.part { color: var(--faint) } .part th { padding-left: 30px; font-weight: 400 }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 4px 20px } dt { color: var(--faint) } dd { margin: 0; overflow-wrap: anywhere }
.remarks { list-style: none; margin-top: 12px } .remarks b { margin-right: 8px }
summary { padding: 6px 0; font-weight: 600; cursor: pointer } details[open] { margin-bottom: 16px }
.met, .passed, .better { color: var(--good) } .missed, .problem, .failed, .worse { color: var(--bad) } .warning { color: var(--warn) }
`);

const VERDICTS = ["better", "worse"];

export function page(title: string, passed: boolean | undefined, subtitle: string, body: Markup): string {
  const verdict = passed === undefined ? undefined : passed ? "passed" : "failed";
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>${title}</title><style>${STYLE}</style></head>
<body><header><h1>${title}${verdict && markup`: <span class="${verdict}">${verdict}</span>`}</h1><p>${subtitle}</p></header>
<main>${body}</main></body></html>
`.text;
}

export function table({ header, rows }: Table): Markup {
  const body = rows.map(
    ([name, ...cells]) =>
      markup`<tr${name.startsWith(" ") && markup` class="part"`}><th scope="row">${name.trim()}</th>${cells.map((cell) => markup`<td${VERDICTS.includes(cell) && markup` class="${cell}"`}>${cell}</td>`)}</tr>\n`,
  );
  return markup`<div class="table"><table><thead><tr>${header.map((cell) => markup`<th scope="col">${cell}</th>`)}</tr></thead><tbody>${body}</tbody></table></div>`;
}

export function facts(lines: [string, string][]): Markup {
  return markup`<dl>${lines.map(([label, text]) => markup`<dt>${label}</dt><dd>${text}</dd>`)}</dl>`;
}

export function tiles(all: [string, string][]): Markup {
  return markup`<div class="tiles">${all.map(([label, text]) => markup`<div><b>${text}</b>${label}</div>`)}</div>`;
}

export function remarks(all: Remark[]): Markup | false {
  const items = all.map(({ kind, text }) => markup`<li><b class="${kind}">${kind}</b>${text}</li>`);
  return all.length > 0 && markup`<ul class="remarks">${items}</ul>`;
}
