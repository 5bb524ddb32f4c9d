// What the assembler's code does when it runs: calls of every kind, and the memo's own examples as they are printed.
import { expect, test } from "vitest";
import { bind } from "../../libs/toolchain/index.js";
import { objectsOf } from "../support/assembly.js";
import { runAlone } from "../support/memory-system.js";
import { main, show, sup } from "../support/programs/guest.js";

/** Types its first three arguments. */
const THREE = `three: save / ${show("(ap↑0,*)")} / ${show("(ap↑2,*)")} / ${show("(ap↑4,*)")} / return`;
const TABLE = "table: dec 10, 11, 12, 13, 14";
const ALPHA = "class data / entry x / bss 124 / dec 124, 125, 126, 127, 128 / x: dec 129";
const COUNTER = `class impure / entry next / next: save / aos count / lda count / sta ap↑0,* / return / count: dec 0`;
const showA = `sta sp↑n / ${show("sp↑n")}`;
const varying = (text) => text.replaceAll("call ", "callv ");

const PROGRAMS = {
  "literals of every kind as arguments": [
    {
      main: main(
        `call three(=-5, =0o17, =2*(3+4)) / ${sup("print_float", "=-1.5")} / ${sup("print", '="a,(b);\\""')}`,
        THREE,
      ),
    },
    '-5 15 14 -1.5a,(b);"',
  ],
  "tags that use A, Q and index registers": [
    {
      main: main(
        "ldx1 1,du / lda 2,dl / ldq 3,du / call three((table,1), (table,al), (table,qu))",
        `${THREE} / ${TABLE}`,
      ),
    },
    "11 12 13 ",
  ],
  "a target whose tag uses A or Q": [
    {
      main: main(
        "lda 1,dl / call (jumps,al)(=1, =2, =3) / ldq 1,du / call (words,qu*)(=4, =5, =6)",
        `jumps: drl / tra three / words: arg 0 / arg three / ${THREE}`,
      ),
    },
    "1 2 3 4 5 6 ",
  ],
  "a link whose tag uses Q, as argument and as target": [
    {
      main: main("ldq 1,dl / call (<lib>↑[jumps],ql)((<lib>↑[table],ql), <lib>↑[table]+2, (<lib>↑[pointer],*ql))"),
      lib: `entry jumps, table, pointer / jumps: drl / tra three / pointer: arg table+3 / ${THREE} / ${TABLE}`,
    },
    "11 12 14 ",
  ],
  "* and ic, which mean the call's first word": [
    { main: main("tra go / dec 7, 8, 9 / go: call three(*-3, (-2,ic), (-1,ic))", THREE) },
    "7 8 9 ",
  ],
  "a tally that steps once for each argument": [
    {
      main: main(
        "call three((walk,id), (walk,id), (walk,id))",
        `${THREE} / walk: tally table, 5 / ${TABLE}`,
        "class impure",
      ),
    },
    "10 11 12 ",
  ],
  "arguments through bases and links, in any order": [
    {
      main: main(
        "ldb3 <alpha> / eab2 [x] / call three(2↑-1, 3↑[x]-2, <alpha data>↑[x]) / call three(=1, bp↑0, lp↑0)",
        THREE,
      ),
      alpha: ALPHA,
    },
    `128 127 129 1 129 ${104 * 2 ** 18} `,
  ],
  "an argument through an indirect word that holds a link": [
    { main: main("call three(=1, (via,*), =3)", `${THREE} / via: arg <alpha>↑[x]`), alpha: ALPHA },
    "1 129 3 ",
  ],
  "a call changes no base and no index register": [
    {
      main: main(
        `eight / eapbp table+1 / ldcf (ap) / ldx0 5,du / ldx7 6,du / stb sp↑before / strs sp↑before+8
        call f(sp↑n, <main>↑[main], computed f, (table,7)) / stb sp↑after / strs sp↑after+8 / ldx1 11,du
        again: lda sp↑before,1 / cmpa sp↑after,1 / tnz differs / sbx1 1,du / tpl again / ${show("=1")} / differs: nop`,
        `f: save / return / ${TABLE}`,
        "temp pad(2), before(16), after(16)",
      ),
    },
    "1 ",
  ],
  "the list is ITS pairs and a zero word, up to 256 of them": [
    {
      main: main(
        `call sum(${Array.from({ length: 256 }, (_, at) => `=${at + 1}`)}) / call sum(=5) / call sum()`,
        `sum: save / ldx1 0,du / lda 0,dl / more: szn ap↑0,1 / tze done / ada ap↑0,1* / adx1 2,du / tra more / done: ${showA} / return`,
      ),
    },
    "32896 5 0 ",
  ],
  "computed arguments, side by side and passed on": [
    {
      main: main(
        "call three(computed <counter>↑[next], =0, computed <counter>↑[next]) / call relay(computed <counter>↑[next])",
        `relay: save / call twice((ap↑0,*)) / return / twice: save / lda ap↑0,* / ada ap↑0,* / ${showA} / return / ${THREE}`,
      ),
      counter: COUNTER,
    },
    "1 0 2 6 ",
  ],
  "a computed argument whose procedure is reached by a pointer, or is named computed": [
    {
      main: main(
        "eapbp computed / stpbp sp↑p / call three(computed (sp↑p,*), computed computed, computed+16)",
        `computed: save / lda 4,dl / sta ap↑0,* / return / dec 5 / ${THREE}`,
      ),
    },
    "4 4 5 ",
  ],
  "a procedure passed as an argument": [
    {
      main: main("call <lib>↑[apply](three)", THREE),
      lib: "entry apply / apply: save / call (ap↑0,*)(=1, =2, =3) / return",
    },
    "1 2 3 ",
  ],
  "callv, with tags, computed arguments and a frame that has grown": [
    {
      main: varying(
        main(
          `${sup("adjust_stack", "=800", "sp↑p")} / lda 1,dl / ldq 2,dl / call (jumps,al)((table,al), (table,ql), computed <counter>↑[next])
          ${sup("adjust_stack", "=-800", "sp↑p")}`,
          `jumps: drl / tra three / ${THREE} / ${TABLE}`,
        ),
      ),
      counter: COUNTER,
    },
    "11 12 1 ",
  ],
  "procedures and temporaries named like operations and tags": [
    {
      main: `ENTRY Call / temp du, Return / call: SAVE / lda 3,dl / sta sp|du / stz sp|return / CALL save(sp|DU, sp|RETURN, id) / return / id: dec 9 / save: tra three / ${THREE}`,
    },
    "3 0 9 ",
  ],
  "the memo's call, typed out with a constant list pointer": [
    {
      main: main(
        `EAPbp table / STPbp sp↑buffer / STPbp sp↑buffer+2 / STPbp sp↑buffer+4 / EAPbp sp↑buffer / STPbp sp↑p
        LDAQ sp↑p / STAQ sp↑T+20 / STCD sp↑18 / TRA <seg>↑[loc]`,
        TABLE,
      ),
      seg: `entry loc / temp large(300) / loc: ${THREE}`,
    },
    "10 10 10 ",
  ],
  "the memo's cases b to e": [
    {
      main: main(
        `LDX2 Y / LDA 5,DL / STA sp↑0,2 / LDA sp↑M / ${showA} / LDX7 1,DU / LDB3 <alpha>
        LDA 3↑[x]-5,7 / ${showA} / EAB2 [X],* / LDA 2↑-5,7 / ${showA} / EAB2 [X-5] / LDA 2↑0,7 / ${showA}
        LDA <alpha>↑[x]-5,7 / ${showA} / LDCF (bp) / LDB2 <alpha> / LDA 2↑125 / ${showA}`,
        "Y: zero M, 0",
      ),
      alpha: ALPHA,
    },
    "5 125 125 125 125 125 ",
  ],
  "a first procedure with no SAVE that loads a base": [
    { main: `entry main / temp n / main: ldb3 <alpha> / lda 3↑[x] / ${showA} / ${sup("exit", "=0")}`, alpha: ALPHA },
    "129 ",
  ],
  "a data segment that grows, named before a procedure": [
    {
      main: main(
        "ldx1 9,du / lda 7,dl / fill: sta <heap>↑0,1 / sbx1 1,du / tpl fill / call <lib>↑[three](<heap>↑0, <heap>↑9, <heap>↑500)",
      ),
      heap: "class data",
      lib: `entry three / ${THREE}`,
    },
    "7 7 0 ",
  ],
};

test.each(Object.entries(PROGRAMS))("%s, loose and bound", async (_, [sources, output]) => {
  const objects = objectsOf(sources);
  for (const each of [objects, [bind(objects, { name: "main" }).object]]) {
    const parts = each.map((object) => ({ directory: "", object }));
    expect(await runAlone(parts, {}, { corePages: 3, pageWords: 64 })).toMatchObject({ state: "finished", output });
  }
});
