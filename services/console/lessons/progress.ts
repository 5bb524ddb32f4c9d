// How far the visitor is in each lesson. It lasts until a reload, so a look at the glossary loses nothing.
import { useLayoutEffect, useState } from "preact/hooks";
import { messageOf } from "../../../libs/util/errors.js";
import type { Lesson, Step } from "./lesson.js";

export interface Progress {
  /** None before the run. */
  steps: Step[];
  /** The step that is shown, or -1 for the introduction. */
  at: number;
  /** By the step that asked. */
  predictions: Record<number, string>;
  running?: boolean;
  error?: string;
}

const UNBEGUN: Progress = { steps: [], at: -1, predictions: {} };
const progress = new Map<Lesson, Progress>();
let redraw: ((progress: Progress) => void) | undefined;

const progressIn = (lesson: Lesson): Progress => progress.get(lesson) ?? UNBEGUN;

export function update(lesson: Lesson, changes: Partial<Progress>): void {
  progress.set(lesson, { ...progressIn(lesson), ...changes });
  redraw?.(progressIn(lesson));
}

/** Each taking has a run of its own. It goes on to its end even if the visitor leaves, so no process is left paused. */
export async function begin(lesson: Lesson): Promise<void> {
  if (progressIn(lesson).running) return;
  update(lesson, { ...UNBEGUN, running: true, error: undefined });
  const outcome = await lesson.run().then(
    (steps) => ({ steps, at: 0 }),
    (error) => ({ error: messageOf(error) }),
  );
  update(lesson, { ...outcome, running: false });
}

export function useProgress(lesson: Lesson): Progress {
  const [, setLatest] = useState<Progress>();
  useLayoutEffect(() => {
    redraw = setLatest;
  }, []);
  return progressIn(lesson);
}
