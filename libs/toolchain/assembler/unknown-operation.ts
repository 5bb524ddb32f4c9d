// What to say of an operation that we lack. A hint must never change a program's meaning, and mnemonics that differ by
// a letter differ in meaning: tpnz is not tnz. So what other machines and assemblers have is listed here, and an
// instruction is guessed only from a slip of the fingers.
import { instructionNamed } from "../../machine/instructions.js";
import { nearest } from "../../util/spelling.js";

type Row = [names: string, instead: string];

const BASE = "(?:[0-7]|[abls][pb])";

/** Of the Honeywell 6000 line, on which Multics ran after the 645. */
const LATER_INSTRUCTIONS: Row[] = [
  ["tpnz", "to transfer if above zero, write three lines: tmi *+3, tze *+2, tra y"],
  ["tmoz", "to transfer if minus or zero, write two lines: tmi y, tze y"],
  ["ttn", "to transfer if the tally has run out, write two lines: ttf *+2, tra y"],
  ["trtn|trtf", "there is no truncation indicator: compare the lengths yourself"],
  ["frd", "fstr y rounds to single precision as it stores: write that, and load y again"],
  ["dfrd|dfstr", "nothing rounds to double precision. dfst stores a double float, but cuts it short"],
  ["ldac", "write two lines: lda y, stz y. Between processes, hold <sup>↑[lock] meanwhile"],
  ["ldqc", "write two lines: ldq y, stz y. Between processes, hold <sup>↑[lock] meanwhile"],
  ["sznc", "write two lines: szn y, stz y. Between processes, hold <sup>↑[lock] meanwhile"],
  ["stacq", "write three lines: cmpq y, tnz *+2, sta y. Between processes, hold <sup>↑[lock] meanwhile"],
  [`epp${BASE}`, "a pair of bases does a pointer register's work: write eapap, eapbp, eaplp or eapsp"],
  [`spri${BASE}`, "a pair of bases does a pointer register's work: write stpap, stpbp, stplp or stpsp"],
  [`tsp${BASE}`, "a pair of bases does a pointer register's work: write tsbap or tsbbp"],
  [
    `(?:eawp|adwp|easp|epbp|spbp)${BASE}|epaq`,
    "set an offset with eabN, add to it with adbN, and load an index with ldbN",
  ],
  [`[ls]prp${BASE}`, "there are no packed pointers: store an ITS pair with stpbp y, and load it with eapbp y,*"],
  ["spri|lpri", "store all the bases with stb, and load them with ldb: the block has 8 words"],
  ["[ls]cpr|[ls](?:pt|sd)[pr]|cam[ps]|[rs]scr|absa|lra", "it is privileged there, and no program needs it here"],
  ["call6|callsp", "write call target(a, b)"],
  ["mlr|mrl|mvt|mve|cmpc|scmr?|scdr?|tctr?", "write a loop that steps through the characters with the sc tag"],
  ["cs[lr]|cmpb|szt[lr]", "there are no bit strings: shift and mask whole words"],
  ["btd|dtb|(?:ad|sb|mp|dv)[23]d|mvne?|cmpn", "there is no decimal arithmetic: convert with div and mpy"],
  [
    "[as][469]bd|[as][bw]d|[ls]ar[0-7]|[ls]areg|(?:aar|ara|arn|nar)[0-7]|[ls]pl",
    "there are no address registers: use an index register or a tally word",
  ],
];

const ABSENT_DIRECTIVES: Row[] = [
  ["org", "to go on at offset n, write bss n-*"],
  ["segdef|symdef|global|globl|public", "declare external symbols with entry a, b"],
  ["segref|symref|link|extern", "another segment's symbol needs no declaration: write <alpha>↑[x] where it is used"],
  ["tempd", "write temp x(2), which starts on an even word"],
  ["temp8", "write temp x(8) at an offset that is a multiple of 8: after temp pad(2), the next is sp↑24"],
  ["acc", 'a counted string is written str "text"'],
  ["ascii|uasci", 'uncounted text is written aci "text"'],
  ["ac4|ebcdic", "there is no such code: give the characters' values with vfd"],
  ["set", "a constant has one value: write x: equ e, with a new name for each"],
  ["mod|align|sixtyfour|page", "align with even, odd or eight; to any other n, write bss (*+n-1)/n*n-*"],
  ["bfs", "write bss n, and put the label on the next line"],
  ["its", "write two lines at an even offset: arg index,its and arg offset"],
  ["itb|itp", "write two lines at an even offset: arg base*32768,itb and arg offset"],
  ["push", "a procedure makes its frame with save"],
  ["getlp", "save sets lp"],
  ["short_call", "write call target"],
  ["short_return", "a procedure without a frame returns with rtcd sp↑18"],
  ["use|join|block|lit|erlk", "a file is one stretch of words, with its literals last: put other data in another file"],
  ["dup|idrp|if[egln]|ife|ine|ifend|endif", "there is no repeated or conditional assembly: write the lines out"],
  ["rem|ttls?|lbl|eject|list|detail|pmc|inhibit", "it would change nothing here: make the line a comment with ;"],
  ["rp[tdl]x|rpd[ab]", "write rpt, rpd or rpl with a count; for any other form give the word with vfd"],
  ["opsyn|opd", "define a macro of that name"],
  ["mend", "a macro ends with endm"],
];

/** Their letters, swapped, are those of shifts of ours that do something else. */
const OTHER_MACHINES: Row[] = [
  ["asl|lsl|sal|sla|shl", "als shifts A left"],
  ["asr|sar|sra", "ars shifts A right, keeping its sign"],
  ["lsr|srl|shr", "arl shifts A right, bringing in zeros"],
];

const TABLES: [what: string, rows: Row[]][] = [
  ["an instruction of later machines, which the 636 lacks", LATER_INSTRUCTIONS],
  ["a directive that this assembler lacks", ABSENT_DIRECTIVES],
  ["an instruction of other machines", OTHER_MACHINES],
];

const ABSENT = TABLES.flatMap(([what, rows]) =>
  rows.map(([names, instead]) => ({ pattern: new RegExp(`^(?:${names})$`), what, instead })),
);

/** What the name is elsewhere, and what to write here. */
export function absentOperation(name: string): { what: string; instead: string } | undefined {
  return ABSENT.find(({ pattern }) => pattern.test(name));
}

/** Shorter names are too near one another for a guess to be safe. */
const SHORTEST_GUESSED = 4;

/** The operation that `name` is a slip for, unless it could as well be another. */
export function nearOperation(name: string, operations: string[]): string | undefined {
  const instructions = [...new Set(mistypings(name))].filter(instructionNamed);
  if (instructions.length > 0) return instructions.length === 1 ? instructions[0] : undefined;
  // "cal" is as near to several others, but a dropped or doubled letter is likelier than a changed one.
  const meant = operations.filter(
    (each) => each.length >= SHORTEST_GUESSED && !instructionNamed(each) && isSlipFor(each, name),
  );
  if (meant.length === 1) return meant[0];
  const near = nearest(name, operations);
  if (!near || near.length < SHORTEST_GUESSED || instructionNamed(near)) return undefined;
  return nearest(name, operations.toReversed()) === near ? near : undefined;
}

/** What the name would be without two letters swapped, or without one struck twice. No letter is changed. */
function mistypings(name: string): string[] {
  return Array.from({ length: name.length - 1 }, (_, at) => {
    const [first, second] = [name[at], name[at + 1]];
    return name.slice(0, at) + (first === second ? first : second + first) + name.slice(at + 2);
  });
}

function isSlipFor(operation: string, name: string): boolean {
  return operation.slice(0, -1) === name || mistypings(name).includes(operation);
}
