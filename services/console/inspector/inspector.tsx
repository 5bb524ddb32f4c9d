// The Process and Addressing views. Both show the code and the registers beside them.
import "./inspector.css";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Address } from "../../gateway/schemas/common.js";
import { AddressSpace } from "../address-space/address-space.js";
import { AddressingView } from "../addressing/addressing-view.js";
import type { View } from "../route.js";
import { OutputPanel } from "../timeline/output-panel.js";
import type { Replay } from "../timeline/replay.js";
import { CodeCard } from "./code.js";
import { MemoryCard } from "./memory.js";
import { RegistersCard } from "./registers.js";

export function Inspector({ view, replay }: { view: View; replay: Replay }): JSX.Element {
  const [inspected, inspect] = useState<Address>();
  const { registers, at } = replay.moment;
  return (
    <>
      {view === "addressing" ? (
        <AddressingView replay={replay} />
      ) : (
        <div class="cards">
          <div class="figure">
            <AddressSpace replay={replay} inspect={inspect} />
          </div>
          <div class="under-address-space">
            <MemoryCard replay={replay} inspected={inspected} inspect={inspect} />
            <section class="card">
              <OutputPanel replay={replay} />
            </section>
          </div>
        </div>
      )}
      <div class="cards">
        <CodeCard key={view} replay={replay} firstForm={view === "addressing" ? "expansion" : "source"} />
        <RegistersCard registers={registers} at={at} />
      </div>
    </>
  );
}
