// Sources in the language of the first release, whose names are often those of later directives and prefixes.
import { Random } from "../../../libs/util/random.js";

const NAMES = "args bool vfd aci bci odd null end tallyb tallyc tallyd pureproc o777 o8 b25 i n du x1 data loop".split(
  " ",
);
const MACROS = "args bool vfd aci bci odd null end tallyb tallyc tallyd twice".split(" ");

export function randomSource(seed) {
  const random = new Random(seed);
  const pick = (items) => items[random.below(items.length)];
  const names = [...NAMES];
  const [label, other, constant, temporary, parameter, local] = Array.from(
    { length: 6 },
    () => names.splice(random.below(names.length), 1)[0],
  );
  const [macro, call] = [pick(MACROS), pick(["call", "callv"])];
  const line = (symbols) => {
    const value = () => pick([...symbols, `${pick(symbols)}+1`, "5", "-1", "0", "010", "0o77", `2*${constant}`]);
    const argument = () =>
      pick([value(), `=${value()}`, "=1.5", "=2d0", '="a;b"', `sp↑${temporary}`, `(ap↑2,*)`, `<${label}>↑[${other}]`]);
    return pick([
      `${pick(["lda", "ldaq", "fmp", "ldx1", "sta", "als", "tra", "arg"])} ${argument()}`,
      `${pick(["ada", "ldx2", "fld"])} ${value()},${pick(["dl", "ic", "3", "*"])}`,
      `${call} ${label}(${argument()}, ${argument()})`,
      `${call} ${other}`,
      `${pick(["dec", "zero", "tally"])} ${value()}, ${value()}`,
      pick([
        "save",
        "save noargs",
        "return",
        "even",
        "eight",
        `bss ${constant}`,
        `str "${local} ${parameter}"`,
        "rpd 0,1",
      ]),
    ]);
  };
  const lines = (count, symbols) => Array.from({ length: count }, () => line(symbols));
  const globals = [label, other, constant];
  return [
    `entry ${label}`,
    `temp ${temporary}(${pick([1, 2, 9, 16_000])})`,
    `${macro}: macro ${parameter}`,
    `${local}:`,
    ...lines(3, [...globals, parameter, local]),
    "endm",
    `${label}:`,
    ...lines(3, globals),
    `${other}: ${macro} ${pick(globals)}`,
    `${macro} 7`,
    ...lines(2, globals),
    `${constant}: equ 3`,
  ].join("\n");
}
