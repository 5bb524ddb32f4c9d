// The terms of docs/learn/glossary.md, which is bundled as it stands.
import source from "../../../docs/learn/glossary.md?raw";

export const GLOSSARY_PAGE = "learn/glossary";

export interface GlossaryEntry {
  name: string;
  /** With `code` between backticks. */
  definition: string;
}

export const GLOSSARY: GlossaryEntry[] = source
  .split(/^## /m)
  .slice(1)
  .map((section) => {
    const [name, ...lines] = section.trim().split(/\r?\n/);
    return {
      name,
      definition: lines
        .join(" ")
        .replace(/\[([^\]]+)\]\([^)]+\)/g, "$1")
        .trim(),
    };
  });

/** A heading as an address names it. */
export function slugOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, "")
    .replaceAll(" ", "-");
}

/** Longest first, so that "page fault" is not taken for "page". Each matches its plural and its verb's forms too. */
const BY_LENGTH = GLOSSARY.toSorted((a, b) => b.name.length - a.name.length);
const FORMS = BY_LENGTH.map(
  ({ name }) => `((?:un)?${name.replace(/s$/, "s?").replace(/[^\w ?]/g, ".")}(?:e?s|ped|ping)?)`,
);
/** Not within a name, a path or a reference such as <stack>↑[link]. */
const MENTION = new RegExp(`(?<![\\w<[/"↑-])(?:${FORMS.join("|")})(?![\\w>\\]/"↑(-])`, "gi");

export interface Mention {
  entry: GlossaryEntry;
  from: number;
  to: number;
}

/** The first mention of each term in a text. */
export function mentionsIn(text: string): Mention[] {
  const all = [...text.matchAll(MENTION)].map((match) => ({
    entry: BY_LENGTH[match.slice(1).findIndex(Boolean)],
    from: match.index,
    to: match.index + match[0].length,
  }));
  return all.filter(({ entry }, at) => all.findIndex((other) => other.entry === entry) === at);
}
