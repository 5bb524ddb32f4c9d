// The two views from inside a process. Both have its code and its registers at the side.
import "./side.css";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Address } from "../../gateway/schemas/common.js";
import { AddressingView } from "../addressing/addressing-view.js";
import { Figure } from "../figure/figure.js";
import { Paper } from "../parts.js";
import type { View } from "../place.js";
import type { Shown } from "../timeline/replay.js";
import { CodeCard } from "./code.js";
import { MemoryCard } from "./memory.js";
import { RegistersCard } from "./registers.js";

export function Inside({ view, shown }: { view: View; shown: Shown }): JSX.Element {
  const [inspected, inspect] = useState<Address>();
  const { registers, at, output } = shown.moment;
  return (
    <>
      {view === "addressing" ? (
        <AddressingView shown={shown} />
      ) : (
        <div class="cards">
          <Figure shown={shown} inspect={inspect} />
          <div class="under-figure">
            <MemoryCard shown={shown} inspected={inspected} inspect={inspect} />
            <section class="card">
              <header>
                <h2>Typewriter</h2>
              </header>
              <Paper>{output || null}</Paper>
            </section>
          </div>
        </div>
      )}
      <div class="cards">
        <CodeCard key={view} shown={shown} firstForm={view === "addressing" ? "expansion" : "source"} />
        <RegistersCard registers={registers} at={at} />
      </div>
    </>
  );
}
