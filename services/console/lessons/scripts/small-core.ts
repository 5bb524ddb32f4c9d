import { counted } from "../../../../libs/util/text.js";
import type { DescribedEvent } from "../../../gateway/schemas/events.js";
import { currentSetUp, withCore } from "../borrowed-core.js";
import { type Lesson, question, type Step, sources } from "../lesson.js";
import { found, Run } from "../run.js";

const title = "A core too small";
const files = sources("first-call/main.asm", "square.asm");
const FRAMES = 4;
/** Enough for every page of the program, at either page size. */
const ROOMY_FRAMES = 16;

const RULES: Record<string, string> = {
  clock: "goes round the frames in turn, and takes the first whose page has not been used since it last looked",
  fifo: "takes the page that has been in core longest",
  random: "picks one at random",
};

export const smallCore: Lesson = {
  title,
  files,
  introduction: `*Segments* are cut into *pages*, and a page can be used only while it is in a *frame* of *core*, the main
    memory. This program will run twice: with room to spare, then in ${FRAMES} frames. Core shrinks for that moment only,
    for everyone on this system.`,
  async run() {
    const { corePages, replacement } = await currentSetUp();
    if (corePages < ROOMY_FRAMES) {
      throw new Error(`its first run needs ${ROOMY_FRAMES} frames or more, and core has only ${corePages} just now`);
    }
    const roomy = await Run.start(title, files);
    const small = await withCore(FRAMES, () => Run.start(title, files));
    await requireOwnCores(roomy, small);
    return [...(await fillingUp(roomy, small, replacement)), ...(await thrashing(roomy, small))];
  },
};

/** In a class, someone else may be taking this lesson at the same moment. */
async function requireOwnCores(roomy: Run, small: Run): Promise<void> {
  const pages = roomy.all("PageFault").map(({ summary }) => summary);
  const { corePages } = await small.core(small.last("PageLoaded"));
  if (new Set(pages).size < pages.length || corePages !== FRAMES) {
    throw new Error("someone else changed the size of core, or crowded it, during the run");
  }
}

const nameOf = ({ segment, page }: { segment: string; page: number }): string => `${segment} page ${page}`;

async function firstEviction(run: Run): Promise<{ event: DescribedEvent; frame: number; victim: string } | undefined> {
  for (const event of run.all("PageLoaded")) {
    const { latest } = await run.core(event);
    if (latest?.evicted) return { event, frame: latest.frame, victim: nameOf(latest.evicted) };
  }
  return undefined;
}

async function fillingUp(roomy: Run, small: Run, replacement: string): Promise<Step[]> {
  const end = roomy.last("ProcessEnded");
  const { event, frame, victim } = found(await firstEviction(small), "eviction");
  const fault = small.before(event).findLast(({ type }) => type === "PageFault");
  const full = found(fault, "page fault");
  const [{ output }, { frames }] = await Promise.all([roomy.moment(end), small.core(full)]);
  const again = small.after(event).find(({ type, summary }) => type === "PageFault" && summary === victim);
  return [
    {
      ...roomy.at(end),
      views: ["flow", "typewriter"],
      text: `With room to spare, a page faults when it is first touched, and then stays in core. The program took
        ${counted(roomy.all("PageFault").length, "*page fault*", "*page faults*")}, some of them for its *hidden
        segments*, and typed ${output}.`,
    },
    {
      ...small.at(full),
      views: ["flow", "core"],
      text: `Here is the same program in ${FRAMES} frames. They are full, and now it needs ${full.summary}, so the pager
        must evict a page. Its rule ${RULES[replacement]}.`,
      question: question("Which page will give way?", victim, frames.map(nameOf)),
    },
    {
      ...small.at(event),
      views: ["flow", "core"],
      highlight: [`core-${frame}`],
      text: `The pager evicted ${victim}, and gave frame ${frame} to ${full.summary}.`,
      question: question(`Will the program need ${victim} again?`, again ? "Yes" : "No", ["No", "Yes"]),
    },
    {
      ...small.at(again ?? event),
      views: ["flow", "core"],
      text: again
        ? `It faults on ${victim}, which will push out another page in turn. The pager knows only the past, so it can
          evict the very page that is wanted next.`
        : "That was luck: the pager knows only the past, so it can evict the very page that is wanted next.",
    },
  ];
}

async function thrashing(roomy: Run, small: Run): Promise<Step[]> {
  const [written, end] = [small.first("PageWrittenBack"), small.last("ProcessEnded")];
  const [few, many] = [roomy, small].map((run) => run.all("PageFault").length);
  const [before, after] = await Promise.all([roomy.moment(roomy.last("ProcessEnded")), small.moment(end)]);
  const ranges = [`${few} to ${2 * few}`, `${2 * few + 1} to ${4 * few}`, `${4 * few + 1} or more`];
  return [
    {
      ...small.at(written),
      views: ["flow", "core"],
      text: `An evicted page that has been changed is written back, so nothing is lost. That has just happened to
        ${written.summary}.`,
      question: question(
        `With room to spare there were ${few} page faults. How many will this run take in all?`,
        ranges[Number(many > 2 * few) + Number(many > 4 * few)],
        ranges,
      ),
    },
    {
      ...small.at(end),
      views: ["flow", "core", "typewriter"],
      text: `It took ${many} page faults for ${after.at} instructions, which is called thrashing. Yet it typed
        ${after.output}${after.output === before.output ? ", as before: a small core costs only time" : ""}. Press Play
        to watch the pages push one another out.`,
    },
  ];
}
