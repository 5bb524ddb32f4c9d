// The parts of a place as it is typed: `<alpha data>↑[x]+2,*` has a holder, a sum and a tag.
import { NAME_BYTES } from "../../limits.js";
import { TAG, tagCode } from "../../machine/tags.js";
import { toWord, WORD, WORD_SIGN } from "../../machine/words.js";
import { UserError } from "../../util/errors.js";

export const PLACE_FORMS = "a label, a temporary, sp↑22, ap↑0,*, <alpha>↑[x]+1, alpha:x, 5↑20 or main.asm:12";

export interface Term {
  sign: 1 | -1;
  /** Either a name or a number. */
  name?: string;
  number?: number;
  bracketed: boolean;
}

export interface PlaceSyntax {
  /** A segment's name, a descriptor index or a base; empty if there is none. */
  holder: string;
  /** How the holder is written: `<alpha>↑`, `alpha:` or `alpha↑`. */
  form: "brackets" | "colon" | "arrow";
  terms: Term[];
  tags: number[];
}

const PLACE_CHARACTERS = 4 * NAME_BYTES;
const NUMBER = "0o[0-7]+|\\d+";
const NAME = "[a-z_][\\w.]*|\\$pc";
const TERM = new RegExp(`([+-]?)(?:(${NUMBER})|(${NAME})|\\[(${NAME})(?:\\]|(?=[+-].*\\])))\\]?`, "gy");
const PLACE =
  /^(?:<(?<bracketed>[^>]+)>(?:[↑|^:]|(?=,|$))|(?<holder>[^↑|^:]+)(?<mark>[↑|^:]))?(?<sum>[^,]*)(?<tags>,.*)?$/s;

export function parsePlace(text: string): PlaceSyntax {
  if (text.length > PLACE_CHARACTERS) throw new UserError(`a place has at most ${PLACE_CHARACTERS} characters`);
  const plain = text
    .toLowerCase()
    .normalize("NFC")
    .replace(/(?<!<[^>]*)((?<![\w\s])\s+|\s+(?![\w\s]))/g, "")
    .replace(/^\((.*)\)$/, "$1");
  const { bracketed, holder, mark, sum = "", tags = "" } = PLACE.exec(plain)?.groups ?? {};
  const matches = [...sum.matchAll(TERM)];
  const isSum = matches.map(([all]) => all).join("") === sum && matches.slice(1).every(([, sign]) => sign !== "");
  const terms = matches.map(([, sign, number, name, inBrackets]): Term => {
    const value = number === undefined ? { name: name ?? inBrackets } : { number: Number(number) };
    return { sign: sign === "-" ? -1 : 1, ...value, bracketed: inBrackets !== undefined };
  });
  const namesAWord = bracketed || (holder ? terms.length > 0 : terms.some(({ name }) => name));
  if (!isSum || !namesAWord) throw new UserError(`"${text}" is not a place; write ${PLACE_FORMS}`);
  return {
    holder: bracketed?.trim() ?? holder ?? "",
    form: bracketed ? "brackets" : mark === ":" ? "colon" : "arrow",
    terms,
    tags: parseTags(tags, text),
  };
}

/** Such as ",*,x2". */
export function parseTags(tags: string, text: string): number[] {
  return tags
    .split(",")
    .slice(1)
    .map((name) => tagNamed(name.trim(), text));
}

function tagNamed(name: string, text: string): number {
  const tag = name === "" ? undefined : tagCode(name);
  if (tag !== undefined && ![TAG.DU, TAG.DL, TAG.IC, TAG.RI + TAG.IC].includes(tag)) return tag;
  throw new UserError(`"${text}" is not a place: its tag must lead to a word, as * and x2 do`);
}

export function isNumber(text: string): boolean {
  return /^[+-]?(0o[0-7]+|\d+)$/i.test(text.trim());
}

/** A word from a signed decimal number, or an octal one such as 0o777. */
export function parseWord(text: string): number {
  const size = isNumber(text) ? Number(text.trim().replace(/^[+-]/, "")) : Number.NaN;
  const number = text.trim().startsWith("-") ? -size : size;
  if (number >= -WORD_SIGN && number < WORD) return toWord(number);
  throw new UserError(`"${text}" is not a 36-bit word; write a number such as 42, -1 or 0o777`);
}
