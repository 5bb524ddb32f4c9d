// Write and run: the examples, the editor, and the process that was started.
import "./write.css";
import type { JSX } from "preact";
import type { ExampleSummary } from "../../gateway/schemas/programs.js";
import { url, useResource } from "../api.js";
import { Trouble } from "../parts.js";
import type { Place } from "../place.js";
import { Files } from "./files.js";
import { OWN, type Program, useProgram } from "./program.js";
import { RunCard } from "./run-card.js";

export function WriteView({ place }: { place: Place }): JSX.Element {
  const program = useProgram();
  const process = /^\d+$/.test(place.process ?? "") ? Number(place.process) : undefined;
  return (
    <div class="write">
      <Examples program={program} />
      <section class="card" aria-label="Editor">
        <Trouble error={program.error} />
        {program.files && <Files key={program.name} program={program} files={program.files} process={process} />}
      </section>
      <RunCard key={process} process={process} />
    </div>
  );
}

function Examples({ program }: { program: Program }): JSX.Element {
  const examples = useResource<{ examples: ExampleSummary[] }>(url("examples")).value?.examples ?? [];
  const item = ({ name, shows }: ExampleSummary): JSX.Element => (
    <button
      key={name}
      type="button"
      class="bare"
      title={shows}
      aria-pressed={name === program.name}
      onClick={() => program.choose(name)}
    >
      <span class="clip">{name === OWN ? "Your program" : name.split("/").at(-1)}</span>
      {program.edited.includes(name) && <i class="push" title="Edited" />}
    </button>
  );
  return (
    <nav class="card" aria-label="Programs">
      <div class="scroll programs">
        {item({ name: OWN, shows: "a page to start from" })}
        <h2 class="caption">Examples</h2>
        {examples.filter(({ name }) => !name.includes("/")).map(item)}
        <h2 class="caption">Errors</h2>
        {examples.filter(({ name }) => name.includes("/")).map(item)}
      </div>
    </nav>
  );
}
