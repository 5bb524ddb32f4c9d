import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { octal, signed } from "../../../libs/machine/words.js";
import type { Registers } from "../../gateway/schemas/histories.js";
import { classes } from "../format.js";

/** Those that the last move changed stand out. */
export function RegistersCard({ registers, at }: { registers: Registers; at: number }): JSX.Element {
  const seen = useRef({ at, latest: registers, before: registers }).current;
  if (seen.at !== at) seen.before = seen.latest;
  Object.assign(seen, { at, latest: registers });
  const register = (name: string, pick: (from: Registers) => string, wide = false, title?: string): JSX.Element => (
    <div key={name} class={classes(wide && "wide", pick(registers) !== pick(seen.before) && "changed")} title={title}>
      <dt>{name}</dt>
      <dd class="clip">{pick(registers)}</dd>
    </div>
  );
  const decimal = (word: string): number => signed(Number.parseInt(word, 8));
  const both = (word: string): string => (Math.abs(decimal(word)) < 1e7 ? `${word} ${decimal(word)}` : word);
  return (
    <section class="card registers mono" aria-label="Registers">
      <dl>
        {register("A", ({ a }) => both(a), true, `${decimal(registers.a)}`)}
        {register("Q", ({ q }) => both(q), true, `${decimal(registers.q)}`)}
        {registers.x.map((_, n) => register(`X${n}`, ({ x }) => `${x[n]}`))}
        {register("E", ({ e }) => octal(e, 3))}
        <div>
          <dt>IC</dt>
          <dd>{registers.ic}</dd>
        </div>
        {register("IR", ({ indicators }) => indicators.join(" ") || "–", true, "The indicators that are on")}
      </dl>
      <dl class="bases" aria-label="Bases">
        {registers.bases.map(({ name, partner, segmentName, leadsTo }, n) =>
          register(
            name,
            ({ bases }) => `${bases[n].value}`,
            false,
            partner
              ? `Paired with ${partner}: ${segmentName}↑${leadsTo.offset}`
              : `External: ${segmentName || "no segment"}`,
          ),
        )}
      </dl>
    </section>
  );
}
