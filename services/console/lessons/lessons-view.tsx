// The guided lessons: the words on one side, and the real views on the other.
import "./lessons.css";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { SourceFile } from "../../gateway/schemas/programs.js";
import { Highlighted } from "../components/highlight.js";
import { hrefOf, navigate, type Route } from "../route.js";
import { Guide } from "./guide.js";
import type { Lesson } from "./lesson.js";
import { useProgress } from "./progress.js";
import { firstCall } from "./scripts/first-call.js";
import { newLibrary } from "./scripts/new-library.js";
import { sharing } from "./scripts/sharing.js";
import { smallCore } from "./scripts/small-core.js";
import { stack } from "./scripts/stack.js";
import { Stage } from "./stage.js";

/** In order, by the names that addresses have for them. */
const LESSONS: Record<string, Lesson> = {
  "first-call": firstCall,
  stack,
  sharing,
  "new-library": newLibrary,
  "small-core": smallCore,
};
const NAMES = Object.keys(LESSONS);

/** An address that names no lesson comes back to this one. */
let latest = NAMES[0];

export function LessonsView({ route }: { route: Route }): JSX.Element {
  const name = NAMES.find((each) => each === route.lesson) ?? latest;
  latest = name;
  const lesson = LESSONS[name];
  const progress = useProgress(lesson);
  const step = progress.at < 0 ? undefined : progress.steps[progress.at];
  const following = NAMES.at(NAMES.indexOf(name) + 1);
  const onward = following
    ? { label: "Next lesson", go: () => navigate({ lesson: following }) }
    : { label: "Write your own", go: () => navigate({ view: "write" }) };

  // Back, in the browser, must find this lesson and not the latest.
  useLayoutEffect(() => {
    if (route.lesson !== name) navigate({ lesson: name });
  }, [route.lesson]);
  // On a phone the page scrolls, and each step is read from its top.
  const page = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (step || scrollY > 0) page.current?.scrollIntoView();
  }, [lesson, step]);

  return (
    <div ref={page} class="lesson">
      <section class="card guide" aria-label="Lesson">
        <header>
          <select
            class="grow"
            aria-label="Lesson"
            value={name}
            onChange={(event) => navigate({ lesson: event.currentTarget.value })}
          >
            {NAMES.map((each, at) => (
              <option key={each} value={each}>
                {at + 1}. {LESSONS[each].title}
              </option>
            ))}
          </select>
          <a href={hrefOf({ view: "write" })} title="Go to the editor">
            Leave
          </a>
        </header>
        <Guide lesson={lesson} progress={progress} onward={onward} />
      </section>
      {step ? <Stage key={step.process} step={step} /> : <Sources files={lesson.files} />}
    </div>
  );
}

function Sources({ files }: { files: SourceFile[] }): JSX.Element {
  return (
    <div class="cards stage sources">
      {files.map(({ name, text }) => (
        <div key={text} class="card">
          <header>
            <h2 class="mono">{name}</h2>
          </header>
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keys scroll it */}
          <pre class="scroll padded" tabIndex={0}>
            {text.split(/^/m).map((line, at) => (
              <Highlighted key={at} text={line} />
            ))}
          </pre>
        </div>
      ))}
    </div>
  );
}
