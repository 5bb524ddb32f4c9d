// Errors, empty states and badges.
import type { ComponentChildren, JSX } from "preact";
import type { ProcessSummary } from "../../gateway/schemas/programs.js";
import { sentence } from "../format.js";

export function ErrorMessage({ error }: { error: string | undefined }): JSX.Element | null {
  return error ? (
    <p class="error-message" role="alert">
      {error.includes("\n") ? <code>{error}</code> : sentence(error)}
    </p>
  ) : null;
}

export function EmptyState({ title, children }: { title: string; children?: ComponentChildren }): JSX.Element {
  return (
    <div class="empty-state">
      <h2>{title}</h2>
      {children}
    </div>
  );
}

export function StateBadge({ state, exitCode }: { state: string; exitCode?: number }): JSX.Element {
  return <span class={`badge state-${state}`}>{exitCode ? `exit ${exitCode}` : state}</span>;
}

export function ProblemReport({ process: { problem, traceback } }: { process: ProcessSummary }): JSX.Element | null {
  if (!problem) return null;
  return (
    <div class="problem" role="alert">
      <strong>{sentence(problem.message)}</strong>
      <dl class="facts">
        {problem.notes.flatMap(({ label, text }) => [<dt key={label}>{label}</dt>, <dd key={text}>{text}</dd>])}
      </dl>
      {traceback.length > 0 && <pre>{traceback.join("\n")}</pre>}
    </div>
  );
}
