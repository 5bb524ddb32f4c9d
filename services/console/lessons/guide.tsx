// A lesson's words: what has just happened, a question now and then, and the way on.
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { Icon } from "../components/icons.js";
import { ErrorMessage } from "../components/status.js";
import { classes } from "../format.js";
import { useShortcuts } from "../hooks/shortcuts.js";
import { Term } from "../manual/term.js";
import { SetUpButton } from "../system/set-up-dialog.js";
import type { Lesson, Question } from "./lesson.js";
import { begin, type Progress, update } from "./progress.js";

interface Props {
  lesson: Lesson;
  progress: Progress;
  /** Where the last step leads. */
  onward: { label: string; go(): void };
}

export function Guide({ lesson, progress, onward }: Props): JSX.Element {
  const { steps, at, predictions, running, error } = progress;
  const step = at < 0 ? undefined : steps[at];
  const asked = steps[at - 1]?.question;
  const isLast = step !== undefined && at === steps.length - 1;
  const back = (): void => update(lesson, { at: Math.max(-1, at - 1) });
  const next = (): void => update(lesson, { at: at + 1 });
  const predict = (choice: string): void =>
    update(lesson, { at: at + 1, predictions: { ...predictions, [at]: choice } });
  useShortcuts({ ArrowLeft: back, ArrowRight: step && !isLast ? next : undefined });

  // The focus goes to what is to be done next, so Enter never runs past a question.
  const forward = useRef<HTMLButtonElement>(null);
  const asking = useRef<HTMLFieldSetElement>(null);
  useLayoutEffect(() => {
    const isFree = document.activeElement === document.body || document.activeElement === forward.current;
    if (step && isFree) (step.question ? asking : forward).current?.focus({ preventScroll: true });
  }, [step]);

  const way = !step
    ? { label: running ? "Running…" : error ? "Try again" : "Run it", go: () => begin(lesson) }
    : isLast
      ? onward
      : { label: step.question ? "Show me" : "Next", go: next };
  return (
    <>
      <div class="scroll stack padded telling" aria-live="polite">
        {step && (
          <p class="row soft">
            Step {at + 1} of {steps.length}
            <progress class="grow" aria-label="Steps taken" max={steps.length} value={at + 1} />
          </p>
        )}
        {asked && <Verdict question={asked} prediction={predictions[at - 1]} />}
        <p key={at} class="told">
          <Text text={step?.text ?? lesson.introduction} />
        </p>
        {!step && <p class="soft">A word with a dotted line explains itself when you press it.</p>}
        {step?.question && (
          <fieldset key={`question ${at}`} ref={asking} class="prediction" tabIndex={-1}>
            <Prediction question={step.question} predict={predict} />
          </fieldset>
        )}
        <ErrorMessage error={error && `this lesson cannot run now: ${error}`} />
        {error && <SetUpButton />}
      </div>
      <footer class="row">
        {step && (
          <button key="back" type="button" title="Back (←)" onClick={back}>
            <Icon name="back" /> Back
          </button>
        )}
        <button
          key="forward"
          ref={forward}
          type="button"
          class={classes("grow", !step?.question && "primary")}
          aria-disabled={running}
          onClick={way.go}
        >
          {way.label} <Icon name="forward" />
        </button>
      </footer>
    </>
  );
}

function Prediction({ question, predict }: { question: Question; predict(choice: string): void }): JSX.Element {
  return (
    <>
      <legend>
        <b>Predict.</b> <Text text={question.text} />
      </legend>
      <div class="row wrap">
        {question.choices.map((choice) => (
          <button key={choice} type="button" onClick={() => predict(choice)}>
            {choice}
          </button>
        ))}
      </div>
    </>
  );
}

function Verdict({ question: { answer }, prediction }: { question: Question; prediction?: string }): JSX.Element {
  const isRight = prediction === answer;
  return (
    <p class={classes("verdict", isRight && "right")}>
      {isRight ? "Right. " : prediction && `You said “${prediction}”. `}
      The run says <b>“{answer}”</b>.
    </p>
  );
}

/** A line may break after a button, so the stop that follows a term is tied to it. */
function Text({ text }: { text: string }): JSX.Element {
  const pieces = text.replace(/\s+/g, " ").split(/(\{.*?\}|\*.*?\*[.,:;?]?)/);
  return (
    <>
      {pieces.map((piece, at) => {
        if (at % 2 === 0) return piece;
        if (piece.startsWith("{")) return <code key={at}>{piece.slice(1, -1)}</code>;
        const [, term, stop] = piece.split("*");
        return (
          <span key={at} class="with-stop">
            <Term of={term} />
            {stop}
          </span>
        );
      })}
    </>
  );
}
