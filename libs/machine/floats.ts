// Between decimal text and the machine's floats: 8 bits of exponent, then a signed fraction of 28 or 64 bits.
import { splitPair } from "./words.js";

const SINGLE_BITS = 28;
const DOUBLE_BITS = 64;
const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[ed]([+-]?\d+))?$/i;
/** Every float lies well within 10^±60. */
const DECIMAL_RANGE = 60;
/** No halfway point between two floats has this many digits, so those beyond only break ties. */
const DECIDING_DIGITS = 400;

/** The nearest normalised float, ties to even, as its exponent and fraction side by side. */
function nearest(negative: boolean, numerator: bigint, denominator: bigint, bits: number): bigint | undefined {
  const point = BigInt(bits - 1);
  if (numerator === 0n) return 0o200n << BigInt(bits);
  let exponent = BigInt(numerator.toString(2).length - denominator.toString(2).length);
  // A negative count shifts the other way, which would lose bits, so each side is only ever scaled up.
  const scaled = (by: bigint) => (by < 0n ? [numerator, denominator << -by] : [numerator << by, denominator]);
  const [whole, unit] = scaled(-exponent);
  if (whole >= unit) exponent++;

  const [top, bottom] = scaled(point - exponent);
  let fraction = top / bottom;
  const excess = 2n * (top % bottom) - bottom;
  if (excess > 0n || (excess === 0n && fraction & 1n)) fraction++;
  // Normal fractions lie in [1/2, 1) and [-1, -1/2).
  if (!negative && fraction === 1n << point) [fraction, exponent] = [fraction / 2n, exponent + 1n];
  if (negative && fraction === 1n << (point - 1n)) [fraction, exponent] = [fraction * 2n, exponent - 1n];
  if (exponent < -128n || exponent > 127n) return undefined;
  return (BigInt.asUintN(8, exponent) << BigInt(bits)) | BigInt.asUintN(bits, negative ? -fraction : fraction);
}

function fromText(text: string, bits: number): bigint | undefined {
  const match = DECIMAL.exec(text);
  if (!match) return undefined;
  const [, sign, whole, decimals = "", power = "0"] = match;
  let digits = (whole + decimals).replace(/^0+/, "");
  if (digits === "") return nearest(false, 0n, 1n, bits);
  const magnitude = Number(power) - decimals.length + digits.length;
  if (Math.abs(magnitude) > DECIMAL_RANGE) return undefined;
  digits = digits.slice(0, DECIDING_DIGITS) + (/[1-9]/.test(digits.slice(DECIDING_DIGITS)) ? "1" : "");
  const scale = magnitude - digits.length;
  const ten = (count: number) => 10n ** BigInt(Math.max(count, 0));
  return nearest(sign === "-", BigInt(digits) * ten(scale), ten(-scale), bits);
}

/** The nearest single float to a number or to text such as `-1.5e3`; undefined if it is out of range or malformed. */
export function floatWord(value: number | string): number | undefined {
  const bits = fromText(typeof value === "string" ? value : value.toExponential(100), SINGLE_BITS);
  return bits === undefined ? undefined : Number(bits);
}

/** As `floatWord` for a double float, from text such as `1.5d0`. */
export function floatPair(text: string): [number, number] | undefined {
  const bits = fromText(text, DOUBLE_BITS);
  return bits === undefined ? undefined : splitPair(bits);
}

/** A single float's exact value. */
export function floatValue(word: number): number {
  const exponent = ((word / 2 ** SINGLE_BITS) << 24) >> 24;
  return ((word << 4) >> 4) * 2 ** (exponent - (SINGLE_BITS - 1));
}

/** The fewest digits that `floatWord` reads back as the same value. */
export function formatFloat(word: number): string {
  const value = floatValue(word);
  for (let digits = 1; digits <= 10; digits++) {
    const [mantissa, power] = value.toExponential(digits - 1).split("e");
    const closest = Number(mantissa.replace(".", ""));
    // At a power of two the gap above is the wider, so the next decimal out may fit where the closest does not.
    for (const candidate of [closest, closest + Math.sign(value)]) {
      const text = String(Number(`${candidate}e${Number(power) - digits + 1}`));
      const readBack = floatWord(text);
      if (readBack !== undefined && floatValue(readBack) === value) return text;
    }
  }
  // Only an unnormalised word smaller than every normal one has no text that reads back.
  return String(Number(value.toPrecision(9)));
}
