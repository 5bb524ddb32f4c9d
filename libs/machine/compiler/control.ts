// Code for the base instructions and the transfers. It mirrors ../operations/.
import { basePartner, isExternal, isLocked, SB, SP } from "../bases.js";
import { ALL_INDICATORS, EXPONENT_OVERFLOW, EXPONENT_UNDERFLOW, OVERFLOW } from "../registers.js";
import { TAG } from "../tags.js";
import { HALF, HALF_MASK } from "../words.js";
import { baseAddress, found, type Site } from "./addresses.js";
import {
  base,
  halves,
  indicators,
  lower,
  offset,
  pbr,
  segment,
  setIndicators,
  storedIndicators,
  upper,
  word,
  x,
} from "./registers.js";
import { type Template, type Templates, times } from "./template.js";
import { add, and, type Code, notBelow, or, unequal, type Value, xor } from "./wasm.js";

/** A stored base has its value in the upper half, and its control bits from here up. */
const PAIRING_SHIFT = 13;

const after = ({ ic }: Site, words: number): number => (ic + words) & HALF_MASK;

const setBase = (n: number, value: Value): Code | undefined => (n === SB ? undefined : base(n).set(lower(value)));

function point({ pairings, giveUpIf }: Site, n: number, within: Value, to: Value): Code | undefined {
  if (isExternal(pairings[n])) return setBase(n, within);
  const partner = basePartner(pairings[n]);
  return [partner === SB ? giveUpIf(unequal(within, base(SB))) : base(partner).set(within), base(n).set(to)];
}

const storedBase = ({ pairings }: Site, n: number): Code => halves(base(n), pairings[n] << PAIRING_SHIFT);

/** Only a block with the same pairings, in which the unused bits are zero. LDB sets no lock. */
const LOAD_BASES: Template = ({ pairings, giveUpIf }) => {
  if (pairings.slice(0, SB).some(isLocked)) return undefined;
  const differences = Array.from({ length: SB }, (_, n) => xor(found(n), pairings[n] << PAIRING_SHIFT));
  return [giveUpIf(unequal(lower(or(0, ...differences)), 0)), times(SB, (n) => base(n).set(upper(found(n))))];
};

/** SAVE's `ADBsp lp↑0`, which must not wrap round. */
export const PUSH_FRAME: Template = ({ giveUpIf }, y) => [
  [word.set(add(base(SP), upper(y))), giveUpIf(notBelow(word, HALF)), base(SP).set(word)],
];

const clear = (indicator: number): Code => storedIndicators.set(and(storedIndicators, ~indicator));
const restore = (from: Value): Code => [
  word.set(from),
  offset.set(upper(word)),
  setIndicators(and(word, ALL_INDICATORS)),
];
const NOTHING: Template = () => [];

export const CONTROL: Templates = {
  LBRn: (_, y, n) => setBase(n, upper(y)),
  SBRn: (site, _, n) => found().set(storedBase(site, n)),
  ADBn: (_, y, n) => setBase(n, add(base(n), upper(y))),
  EABn: (_, _y, n) => setBase(n, offset),
  EAPn: (site, _, n) => point(site, n, segment, offset),
  STPn: (site, _, n) => {
    const [within, to] = baseAddress(site, n);
    return [found(0).set(halves(within, TAG.ITS)), found(1).set(halves(to))];
  },
  LDB: LOAD_BASES,
  STB: (site) => times(8, (n) => found(n).set(storedBase(site, n))),
  STCD: (site) => [found(0).set(halves(pbr, TAG.ITS)), found(1).set(halves(after(site, 2), indicators))],

  ...Object.fromEntries(["TRA", "TSS", "TZE", "TNZ", "TMI", "TPL", "TRC", "TNC", "TTF"].map((name) => [name, NOTHING])),
  TOV: () => clear(OVERFLOW),
  TEO: () => clear(EXPONENT_OVERFLOW),
  TEU: () => clear(EXPONENT_UNDERFLOW),
  TSXn: (site, _, n) => x(n).set(after(site, 1)),
  TSBn: (site, _, n) => point(site, n, pbr, after(site, 1)),
  RET: (_, y) => [segment.set(pbr), restore(y)],
  RTCD: () => [segment.set(upper(found(0))), restore(found(1))],
};
