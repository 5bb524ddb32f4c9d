import type { Moment, StackFrame } from "../../../gateway/schemas/histories.js";
import { type Lesson, question, type Step, sources } from "../lesson.js";
import { found, Run } from "../run.js";

const title = "CALL, SAVE and RETURN";
const files = sources("stack/main.asm", "square.asm");

export const stack: Lesson = {
  title,
  files,
  introduction: `A procedure needs somewhere to keep its variables, and a way back to its caller. Both are on the stack,
    which is a *segment* of its own. See how {call}, {save} and {return} make it grow and shrink.`,
  async run() {
    const run = await Run.start(title, files);
    const lines = await run.lines();
    const reaching: Reaching = (line, time = 0) =>
      found(lines.filter(({ source }) => line.test(source?.text ?? "")).at(time), `line like ${line}`);
    return [...goingIn(run, reaching), ...comingBack(run, reaching)];
  },
};

/** The process as it reaches a source line, for the first time or a later one. */
type Reaching = (line: RegExp, time?: number) => Moment;

const word = (offset: number): string => `Word ${offset}`;
const sizeOf = ({ sections }: Moment, { index }: StackFrame): number =>
  found(
    sections.find((section) => section.index === index),
    "linkage section",
  ).frameWords;

function goingIn(run: Run, reaching: Reaching): Step[] {
  const [calling, entered, saved, stored] = [/=7/, /^square:/, /ldq/, /return/].map((line) => reaching(line));
  const [square, main] = saved.frames;
  const [mainSize, squareSize] = [sizeOf(saved, main), sizeOf(saved, square)];
  const back = found(main.returnPoint, "return point");
  const result = found(main.temporaries.at(0), "temporary");
  const holder = stored.frames.find(({ temporaries }, at) =>
    temporaries.some(({ value }, each) => value !== saved.frames[at].temporaries[each].value),
  );
  return [
    {
      ...run.at(calling),
      views: ["source", "figure"],
      highlight: [`frame-${main.start}`, `stack-${result.offset}`],
      text: `Each call in progress has a *frame* on the stack. {main}'s holds its variable {${result.name}}, is
        ${mainSize} words long, and starts at word ${main.start}, where the *base* register {sp} points.`,
    },
    {
      ...run.at({ at: entered.at - 1 }),
      views: ["expansion"],
      text: `{call} stands for several instructions. They have made a list of pointers to the arguments, and {stcd} has
        noted where to come back to. Only the jump, {tra}, is left.`,
    },
    {
      ...run.at(entered),
      views: ["source", "figure"],
      highlight: [`return-${main.start}`],
      text: `{square} has begun, with no frame yet. The way back is in its caller's frame: word ${back.offset} of segment
        ${back.segment}, which is {main}.`,
      question: question(
        `{main}'s frame has ${mainSize} words from word ${main.start}, and {square} needs ${squareSize}. Where will
          {save} start the new frame?`,
        word(square.start),
        [0, squareSize, mainSize, mainSize + squareSize].map((size) => word(main.start + size)),
      ),
    },
    {
      ...run.at(saved),
      views: ["source", "figure"],
      highlight: [`frame-${square.start}`, `section-${square.index}`],
      text: `{save} moved {sp} past {main}'s frame, to word ${square.start}, and stored the registers there. It also
        pointed {lp} at {square}'s own links, and {ap} at the argument list.`,
      question: question(
        "{square} now multiplies, and stores the result. Where will it land?",
        holder ? `In ${holder.segment}'s frame` : "Outside the stack",
        ["In main's frame", "In square's frame", "Outside the stack"],
      ),
    },
  ];
}

function comingBack(run: Run, reaching: Reaching): Step[] {
  const [stored, returned, again] = [reaching(/return/), reaching(/=9/), reaching(/ldq/, 1)];
  const [square, main] = stored.frames;
  const [result] = main.temporaries;
  const [second] = again.frames;
  const size = sizeOf(stored, square);
  return [
    {
      ...run.at(stored),
      views: ["source", "figure"],
      highlight: [`stack-${result.offset}`],
      text: `An argument is a pointer, not a copy. So {square} has stored ${result.value} straight into {main}'s
        {${result.name}}.`,
    },
    {
      ...run.at(returned),
      views: ["source", "figure"],
      highlight: [`frame-${main.start}`, `section-${main.index}`],
      text: `{return} brought back the registers, moved {sp} back to word ${returned.frames[0].start}, and jumped to the
        place that {call} had noted. {square}'s frame is gone.`,
      question: question("{main} calls {square} again. Where will its frame start this time?", word(second.start), [
        word(main.start),
        word(square.start),
        word(square.start + size),
      ]),
    },
    {
      ...run.at(again),
      views: ["source", "figure"],
      highlight: [`frame-${second.start}`],
      text: `The new frame is at word ${second.start}: a frame's words are free once its call returns. The stack holds
        only the calls in progress, and the program keeps it in order by itself, with ordinary instructions.`,
    },
  ];
}
