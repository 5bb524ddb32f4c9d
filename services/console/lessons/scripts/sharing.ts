import { type Lesson, question, type Step, sources } from "../lesson.js";
import { linkTo, Run } from "../run.js";

const title = "A shared procedure";
const files = sources("sharing/main.asm", "sharing/cube.asm");

export const sharing: Lesson = {
  title,
  files,
  introduction: `A process is one run of a program. Here {fork} starts a second one, a *daughter*, and both call {cube}.
    See what they share, and what each must have for itself.`,
  async run() {
    const parent = await Run.start(title, files);
    const daughter = await parent.daughter();
    // She stays paused meanwhile, so both have the procedure at once.
    await parent.resume();
    await daughter.resume();
    return steps(parent, daughter);
  },
};

async function steps(parent: Run, daughter: Run): Promise<Step[]> {
  const [loaded, paused] = [daughter.first("PageLoaded", "cube"), daughter.first("ProcessSuspended")];
  const [fault, snapped] = [parent.first("LinkageFault", "cube"), parent.first("LinkSnapped", "cube")];
  const [connected, end] = [parent.first("SegmentConnected", "cube"), parent.last("ProcessEnded")];
  const [atPause, atFault, atSnap, atEnd] = await Promise.all([
    daughter.moment(paused),
    ...[fault, snapped, end].map((event) => parent.moment(event)),
  ]);
  const [hers, waiting, own] = [atPause, atFault, atSnap].map((moment) => linkTo("cube", moment));
  const reloaded = parent.all("PageLoaded", "cube").find(({ segments }) => segments[0] === "cube");
  const [herCore, ownCore] = await Promise.all([daughter.core(loaded), parent.core(reloaded ?? connected)]);
  const frame = herCore.latest?.frame;
  const hasOlder = herCore.frames.filter(({ segment }) => segment === "cube").length > 1;
  const whyReloaded =
    herCore.core === ownCore.core ? "core is so small that it was pushed out" : "each CPU has a core of its own";
  return [
    {
      ...parent.at(parent.first("ProcessSuspended")),
      views: ["source", "flow"],
      text: `Process ${parent.process}, the parent, has started a daughter, process ${daughter.process}, and paused. It has
        not used {cube} yet.`,
    },
    {
      ...daughter.at(loaded),
      views: ["flow", "core"],
      highlight: [`core-${frame}`],
      text: `The daughter calls {cube} first, and her *page fault* brings its code into *frame* ${frame} of *core*.
        ${hasOlder ? "Any other {cube} there is left from an earlier run." : ""}`,
    },
    {
      ...daughter.at(paused),
      views: ["source", "figure"],
      highlight: hers.anchors,
      text: `She has typed ${atPause.output}, and paused. Her *link* to {cube} is *snapped*: it points at her
        *descriptor* ${hers.target}.`,
      question: question(
        "Now the parent calls {cube}. Will it take a *linkage fault*?",
        waiting.snapped ? "No" : "Yes",
        ["No", "Yes"],
      ),
    },
    {
      ...parent.at(snapped),
      views: ["flow", "figure"],
      highlight: own.anchors,
      text: `Each process has its own links and descriptors, so the parent had to snap its own. To it, {cube} is segment
        ${own.target}; to her, ${hers.target}.`,
      question: question("Will the pager load {cube}'s code again, for the parent?", reloaded ? "Yes" : "No", [
        "No",
        "Yes",
      ]),
    },
    {
      ...parent.at(reloaded ?? connected),
      views: ["flow", "core"],
      highlight: [`core-${reloaded ? ownCore.latest?.frame : frame}`],
      text: reloaded
        ? `Usually both use the one copy. In this set-up it had to be loaded again, because ${whyReloaded}.`
        : `The parent's descriptor was connected to the page table that she uses, so there is no page fault. Both run the
          one copy in frame ${frame}.`,
    },
    {
      ...parent.at(end),
      views: ["flow", "typewriter"],
      text: `The parent typed ${atEnd.output}, where she typed ${atPause.output}. Sharing is safe because {cube} is a *pure
        procedure*: all that changes is in each process's own stack and *linkage section*.`,
    },
  ];
}
