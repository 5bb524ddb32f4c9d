// The six-bit tag of an instruction or an indirect word: two bits of type, four of designator.

/** `TAG.RI + TAG.X0 + 7` is the tag written `7*`. */
export const TAG = {
  NONE: 0o00,
  AU: 0o01,
  QU: 0o02,
  DU: 0o03,
  IC: 0o04,
  AL: 0o05,
  QL: 0o06,
  DL: 0o07,
  X0: 0o10,
  RI: 0o20,
  F: 0o40,
  ITB: 0o41,
  XP: 0o42,
  ITS: 0o43,
  SD: 0o44,
  SCR: 0o45,
  F2: 0o46,
  F3: 0o47,
  CI: 0o50,
  I: 0o51,
  SC: 0o52,
  AD: 0o53,
  DI: 0o54,
  DIC: 0o55,
  ID: 0o56,
  IDC: 0o57,
  IR: 0o60,
} as const;

const DESIGNATORS = ["", "au", "qu", "du", "ic", "al", "ql", "dl", "0", "1", "2", "3", "4", "5", "6", "7"];
const TALLY_TAGS = ["f", "itb", "xp", "its", "sd", "scr", "f2", "f3", "ci", "i", "sc", "ad", "di", "dic", "id", "idc"];

/** Each of the 64 tags as it is written after the comma. `*n` is IR with no register, which `*` alone is not. */
export const TAG_NAMES: readonly string[] = [
  ...DESIGNATORS,
  ...DESIGNATORS.map((name) => `${name}*`),
  ...TALLY_TAGS,
  ...DESIGNATORS.map((name) => `*${name || "n"}`),
];

const CODES = new Map<string, number>([
  ...TAG_NAMES.map((name, tag) => [name, tag] as const),
  ["n", TAG.NONE],
  ["n*", TAG.RI],
  ["f1", TAG.F],
]);

export function tagName(tag: number): string {
  return TAG_NAMES[tag];
}

/** Takes either case, and `x7` for `7`. */
export function tagCode(name: string): number | undefined {
  return CODES.get(name.toLowerCase().replace(/^(\*?)x(?=[0-7])/, "$1"));
}
