// Loads and stores.
import { ALL_INDICATORS, TALLY_RUNOUT } from "../../registers.js";
import {
  add,
  and,
  call,
  cell64,
  complement,
  keep,
  left,
  multiply,
  not,
  or,
  right,
  subtract,
  type Value,
  when,
} from "../../wasm/builder.js";
import { AT } from "../../wasm/layout.js";
import { CLOCK_FUNCTION } from "../../wasm/module.js";
import { HALF_MASK } from "../../words.js";
import {
  a,
  bitAt,
  completed,
  e,
  following,
  halves,
  indicators,
  lower,
  q,
  setIndicators,
  upper,
  x,
  zero,
} from "../state.js";
import type { Context, Template, Templates } from "../template.js";
import { loadAQ, negate, negateIntoAQ, test } from "./alu.js";

const loadX = (n: Value, half: Value): void => x(n).set(upper(test(halves(half))));
export const storeUpper = ({ cell }: Context, half: Value): void => cell().set(halves(half, lower(cell())));
const storeLower = ({ cell }: Context, half: Value): void => cell().set(or(and(cell(), ~HALF_MASK), half));
const instructionsSoFar = add(cell64(AT.before), completed);

/** Tally runout is stored as it was before the instruction's own address was formed. */
const indicatorsToStore = ({ indicatorsBefore }: Context): Value =>
  or(and(indicators, ~TALLY_RUNOUT), and(indicatorsBefore, TALLY_RUNOUT));

/** The tag field picks the characters. */
function storeCharacters(source: Value, bits: number): Template {
  return ({ word, cell }) => {
    const fields = Array.from({ length: 36 / bits }, (_, position) =>
      multiply(bitAt(word.low, 5 - position), (2 ** bits - 1) * 2 ** (36 - bits * (position + 1))),
    );
    const mask = keep(or(0, ...fields));
    cell().set(or(and(cell(), complement(mask)), and(source, mask)));
  };
}

export const LOADS: Templates = {
  LDA: ({ y }) => a.set(test(y)),
  LDQ: ({ y }) => q.set(test(y)),
  LDAQ: ({ y, cell }) => loadAQ(y, cell(1)),
  LDXn: ({ y, n }) => loadX(n, upper(y)),
  LXLn: ({ y, n }) => loadX(n, lower(y)),
  LCA: ({ y }) => a.set(negate(y)),
  LCQ: ({ y }) => q.set(negate(y)),
  LCAQ: ({ y, cell }) => negateIntoAQ(y, cell(1)),
  LCXn: ({ y, n }) => x(n).set(upper(negate(halves(upper(y))))),
  EAA: ({ address }) => a.set(test(halves(address.offset))),
  EAQ: ({ address }) => q.set(test(halves(address.offset))),
  EAXn: ({ address, n }) => loadX(n, address.offset),
  LDI: ({ y }) => setIndicators(and(y, ALL_INDICATORS)),
  LREG: ({ cell }) => {
    for (let i = 0; i < 4; i++) {
      const word = keep(cell(i));
      x(2 * i).set(upper(word));
      x(2 * i + 1).set(lower(word));
    }
    a.set(cell(4));
    q.set(cell(5));
    e.set(right(cell(6), 28));
  },

  STA: ({ store }) => store(a),
  STQ: ({ store }) => store(q),
  STZ: ({ store }) => store(0),
  STAQ: ({ cell }) => {
    cell(0).set(a);
    cell(1).set(q);
  },
  STXn: (context) => storeUpper(context, x(context.n)),
  SXLn: (context) => storeLower(context, x(context.n)),
  STI: (context) => storeLower(context, indicatorsToStore(context)),
  STC1: (context) => context.cell().set(halves(following(1), indicatorsToStore(context))),
  STC2: (context) => storeUpper(context, following(2)),
  SREG: ({ cell }) => {
    const indexRegisters = [0, 2, 4, 6].map((even) => halves(x(even), x(even + 1)));
    for (const [i, word] of [...indexRegisters, a, q, left(e, 28), 0].entries()) cell(i).set(word);
  },
  STAC: ({ y, cell }) => {
    zero.set(y);
    when(not(y), () => cell().set(a));
  },
  STCA: storeCharacters(a, 6),
  STCQ: storeCharacters(q, 6),
  STBA: storeCharacters(a, 9),
  STBQ: storeCharacters(q, 9),

  NOP: () => {},
  RSW: () => a.set(test(0)),
  RCCL: () => {
    cell64(AT.clock).set(instructionsSoFar);
    call(CLOCK_FUNCTION);
    a.set(cell64(AT.clock));
    q.set(cell64(AT.clock + 8));
  },
  // The timer fills bits 0-26.
  STT: ({ cell }) => cell().set(left(and(subtract(0, instructionsSoFar), 2 ** 27 - 1), 9)),
};
