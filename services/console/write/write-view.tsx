// Write and run: the examples, the editor, and the process that was started.
import "./write.css";
import type { JSX } from "preact";
import type { ExampleSummary } from "../../gateway/schemas/programs.js";
import { url, useResource } from "../api.js";
import { ErrorMessage } from "../components/status.js";
import type { Route } from "../route.js";
import { Files } from "./files.js";
import { type Program, titleOf, USER_PROGRAM, useProgram } from "./program.js";
import { RunCard } from "./run-card.js";

export function WriteView({ route }: { route: Route }): JSX.Element {
  const program = useProgram();
  const process = /^[1-9]\d{0,8}$/.test(route.process ?? "") ? Number(route.process) : undefined;
  return (
    <div class="write">
      <Examples program={program} />
      <section class="card" aria-label="Editor">
        <ErrorMessage error={program.error} />
        {program.files && <Files key={program.name} program={program} files={program.files} process={process} />}
      </section>
      <RunCard key={process} process={process} edited={titleOf(program.name)} />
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
      <span class="clip">{titleOf(name)}</span>
      {program.edited.includes(name) && <i class="push" title="Edited" />}
    </button>
  );
  return (
    <>
      <select
        class="narrow-only"
        aria-label="Program"
        value={program.name}
        onChange={(event) => program.choose(event.currentTarget.value)}
      >
        <option value={USER_PROGRAM}>Your program</option>
        {program.allShared.map((name) => (
          <option key={name} value={name}>
            {titleOf(name)}
          </option>
        ))}
        {examples.map(({ name }) => (
          <option key={name}>{name}</option>
        ))}
      </select>
      <nav class="card wide-only" aria-label="Programs">
        <div class="scroll side-list">
          {item({ name: USER_PROGRAM, shows: "a page to start from" })}
          {program.allShared.map((name) => item({ name, shows: "from a shared address" }))}
          <h2 class="caption">Examples</h2>
          {examples.filter(({ name }) => !name.includes("/")).map(item)}
          <h2 class="caption">Errors</h2>
          {examples.filter(({ name }) => name.includes("/")).map(item)}
        </div>
      </nav>
    </>
  );
}
