// Generated programs whose procedures call each other in every way, and all use the same names for different things.
import fc from "fast-check";
import { bind } from "../../../libs/toolchain/binder/binder.js";
import { record } from "../histories.js";
import { partsOf } from "../memory-system.js";

/** What each kind of step is in procedure `n`, with `next` a later one, and what it calls. */
const STEPS = {
  link: ({ next, value }) => [`call <p${next}>↑[p${next}](=${value})`, [`p${next}`]],
  pointer: ({ next, value }) => [
    `eapbp <p${next}>↑[p${next}]\n stpbp sp↑pointer\n call (sp↑pointer,*)(=${value})`,
    [`p${next}`],
  ],
  xec: ({ n }) => [`stcd sp↑18\n xec toleaf`, [`leaf${n}`]],
  frameless: ({ n }) => [`call leaf${n}`, [`leaf${n}`]],
  inner: ({ n, value }) => [`call inner${n}(=${value})`, [`inner${n}`]],
  computed: ({ n }) => [`call inner${n}(computed value${n})`, [`inner${n}`, `value${n}`, "computed"]],
  recursion: ({ n, value }) => [`call down${n}(=${value})`, Array(value + 1).fill(`down${n}`)],
  tsx: () => ["tsx5 routine", []],
  supervisor: () => ["call <sup>↑[print_dec](amount)", ["print_dec"]],
  errorReturn: ({ at }) => [
    `call <sup>↑[link](="no", ="ne", sp↑pointer, failed${at})\n nop\nfailed${at}: nop`,
    ["link"],
  ],
  ownErrorReturn: ({ n, at }) => [`call fails${n}(=1, caught${at})\n nop\ncaught${at}: nop`, [`fails${n}`]],
  constantList: ({ n }) => [`call inner${n}(@constants)`, [`inner${n}`]],
  store: ({ value }) => [`lda ${value},dl\n sta <cells>↑[word]`, []],
  pair: ({ value }) => [`lda ${value},dl\n staq <cells>↑[word]`, []],
  macro: ({ value }) => [`twice ${value}`, []],
};

/** The line of `adq`, in the macro's body. */
export const MACRO_LINE = 4;

function procedure(n, steps) {
  return `entry p${n}
twice: macro by
 ldx4 2,du
again: adq by,dl
 sbx4 1,du
 tnz again
 endm
 temp padding(${1 + 3 * n}), own, pointer(2)
size: equ ${200 + n}
p${n}: save
 lda ${300 + n},dl
 sta sp↑own
 ldx2 ${n - 2},du
mark: nop
${steps.map(([text]) => ` ${text}`).join("\n")}
 return
routine: adq 1,dl
 tra 0,5
toleaf: tra leaf${n}
inner${n}: save
 ldq ap↑0,*
 return
value${n}: save
 stz ap↑0,*
 return
down${n}: save
 ldq ap↑0,*
 tze bottom
 sbq 1,dl
 stq sp↑padding
 call down${n}(sp↑padding)
bottom: return
fails${n}: save
 return ap↑2,*
constants: args =1, amount
leaf${n}: rtcd sp↑18
amount: dec ${100 + n}`;
}

const step = fc.record({ kind: fc.constantFrom(...Object.keys(STEPS)), skip: fc.nat(2), value: fc.nat(2) });

export const callingPrograms = fc.record({
  bodies: fc.array(fc.array(step, { minLength: 2, maxLength: 4 }), { minLength: 2, maxLength: 4 }),
  isBound: fc.boolean(),
  quantum: fc.constantFrom(7, 97, 100_000),
  isCoreSmall: fc.boolean(),
});

/** Runs one. `calls` is how often each procedure must have been called, worked out from the steps alone. */
export async function recordCalls({ bodies, isBound, quantum, isCoreSmall }) {
  const steps = bodies.map((body, n) =>
    body.map(({ kind, skip, value }, at) => {
      const next = Math.min(n + 1 + skip, bodies.length - 1);
      return STEPS[next === n && ["link", "pointer"].includes(kind) ? "store" : kind]({ n, next, value, at });
    }),
  );
  const calls = { main: 1, finish: 1 };
  const count = (name) => {
    calls[name] = (calls[name] ?? 0) + 1;
    if (/^p\d/.test(name)) for (const [, called] of steps[name.slice(1)]) called.forEach(count);
  };
  ["p0", "p1"].forEach(count);

  const procedures = partsOf(Object.fromEntries(steps.map((each, n) => [`p${n}`, procedure(n, each)])));
  const [main, cells] = partsOf({
    main: "entry main\nmain: save\n lda <cells>↑[word]\n call <p0>↑[p0](=7)\n call <p1>↑[p1](=8)\n return",
    cells: "class data\n entry word\nword: dec 1, 0",
  });
  const objects = [main, ...procedures].map(({ object }) => object);
  const parts = isBound ? [{ directory: "", object: bind(objects, { name: "main" }).object }] : [main, ...procedures];
  const run = await record([...parts, cells], { quantum }, isCoreSmall ? { pageWords: 64, corePages: 6 } : {});
  if (run.state !== "finished") throw new Error(`a generated program failed: ${JSON.stringify(run.problem)}`);
  return { ...run, calls, steps };
}
