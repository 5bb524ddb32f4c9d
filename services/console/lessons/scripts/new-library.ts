import { post } from "../../api.js";
import { type Lesson, question, type Step, sources } from "../lesson.js";
import { found, linkTo, Run } from "../run.js";

const title = "A new library";
const [main, older, newer] = sources("new-library/main.asm", "new-library/old/maths.asm", "new-library/new/maths.asm");

export const newLibrary: Lesson = {
  title,
  files: [main, older, newer],
  introduction: `This program takes pi from a library, the *segment* {maths}. While it is paused, a better {maths} will be
    installed. See which one it uses, and how it can change over without starting again.`,
  async run() {
    const run = await Run.start(title, [main, older]);
    // In the run's own directory, so that the visitor's libraries stay as they are.
    await post("install", { files: [newer], directory: run.workingDirectory });
    await run.resume();
    await run.resume({ unsnap: true });
    return steps(run);
  },
};

async function steps(run: Run): Promise<Step[]> {
  const [firstPause, secondPause] = [run.first("ProcessSuspended"), run.last("ProcessSuspended")];
  const [unsnapped, snapped] = [run.first("LinksUnsnapped"), run.last("LinkSnapped", "maths")];
  const end = run.last("ProcessEnded");
  const printed = run.after(snapped).find(({ type }) => type === "SupervisorCalled");
  const typing = found(printed, "last line");
  const [atPause, atUnsnap, atSnap, atEnd] = await Promise.all(
    [firstPause, unsnapped, snapped, end].map((event) => run.moment(event)),
  );
  const [old, reset, fresh] = [atPause, atUnsnap, atSnap].map((moment) => linkTo("maths", moment));
  const versionAt = (index?: number): number => found(atSnap.descriptors[index ?? -1], "library").version;
  const typed = atEnd.output.trim().split("\n");
  // Every number in either version is a choice.
  const values = [...`${older.text}${newer.text}`.matchAll(/dec +(\S+)/g)].map(([, value]) => value);
  return [
    {
      ...run.at(firstPause),
      views: ["typewriter", "figure"],
      highlight: old.anchors,
      text: `The program has typed ${typed[0]}, and paused. Its first use of {${old.reference}} *snapped* that *link*: the
        name gave way to a pointer, {${old.text}}, into version ${versionAt(old.target)}.`,
      question: question(
        "Now the second version is installed, and the process goes on. What will it type?",
        typed[1],
        values,
      ),
    },
    {
      ...run.at(secondPause),
      views: ["typewriter", "figure"],
      highlight: old.anchors,
      text: `It typed ${typed[1]}. A snapped link is only a pointer, so nothing looked for the name again. Installing a
        library never changes a program under its feet.`,
    },
    {
      ...run.at(unsnapped),
      views: ["flow", "figure"],
      highlight: reset.anchors,
      text: `This time it is resumed with its links *unsnapped*. The pointer is gone, and {${reset.text}} is back, which
        will fault at its next use.`,
      question: question(
        "In the new version {pi} has moved, and {e} is in its old place. What will be typed now?",
        typed[2],
        values,
      ),
    },
    {
      ...run.at(typing),
      views: ["typewriter", "figure"],
      highlight: fresh.anchors,
      text: `The link took a *linkage fault*, and both names were sought afresh, {maths} and {pi}. It is now
        {${fresh.text}}: pi's new place, in version ${versionAt(fresh.target)}.`,
    },
    {
      ...run.at(end),
      views: ["flow", "figure"],
      highlight: [old, fresh].map(({ target }) => `descriptor-${target}`),
      text: `The program took up a new library, and was never assembled again or restarted. The old version keeps *descriptor*
        ${old.target}, so any pointer to it that the program had stored is still good.`,
    },
  ];
}
