// What a lesson is. It runs its program to the end on the real system, and then makes its steps from that history.
import type { PointName } from "../../gateway/schemas/histories.js";
import type { SourceFile } from "../../gateway/schemas/programs.js";

/** In a lesson's texts, *stars* mark a term of the glossary, and {braces} mark code. */
export interface Lesson {
  title: string;
  introduction: string;
  /** Shown before the run. */
  files: SourceFile[];
  run(): Promise<Step[]>;
}

export type StepView = "flow" | "figure" | "source" | "expansion" | "core" | "typewriter";

export interface Step {
  process: number;
  point: PointName;
  views: StepView[];
  /** The `data-anchor` of each row to ring. The flow and the code mark their own current row. */
  highlight?: string[];
  text: string;
  /** About what the next step shows. */
  question?: Question;
}

export interface Question {
  text: string;
  choices: string[];
  answer: string;
}

/**
 * The choices are sorted, so that their order tells nothing.
 * @param answer as read from the run. It is among the choices even if nobody foresaw it.
 */
export function question(text: string, answer: string, choices: string[]): Question {
  const all = [...new Set([answer, ...choices])];
  return { text, answer, choices: all.sort((a, b) => a.localeCompare(b, "en", { numeric: true })) };
}

const PROGRAMS = import.meta.glob<string>("./programs/**/*.asm", { query: "?raw", import: "default", eager: true });

/** @param paths from programs/. */
export function sources(...paths: string[]): SourceFile[] {
  return paths.map((path) => ({ name: path.replace(/^.*\//, ""), text: PROGRAMS[`./programs/${path}`] }));
}
