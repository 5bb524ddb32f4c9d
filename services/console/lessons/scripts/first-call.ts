import { counted } from "../../../../libs/util/text.js";
import type { DescribedEvent } from "../../../gateway/schemas/events.js";
import { type Lesson, question, type Step, sources } from "../lesson.js";
import { found, linkTo, Run } from "../run.js";

const title = "A first call";
const files = sources("first-call/main.asm", "square.asm");

export const firstCall: Lesson = {
  title,
  files,
  introduction: `On this machine a program is made of *segments*: named blocks of memory, here one for each file. Nothing
    joins them before the run, so {main} can only name what it calls: {<square>↑[square]} means the entry {square} in
    the segment {square}. See how the first call finds it.`,
  async run() {
    const run = await Run.start(title, files);
    return [...(await fromNameToPointer(run)), ...(await fromPointerToWord(run))];
  },
};

const isFault = ({ type }: DescribedEvent): boolean => type.endsWith("Fault");

async function fromNameToPointer(run: Run): Promise<Step[]> {
  const [fault, known, snapped] = ["LinkageFault", "SegmentMadeKnown", "LinkSnapped"].map((type) => run.first(type));
  const [atFault, atSnap] = await Promise.all([run.moment(fault), run.moment(snapped)]);
  const [before, after] = [linkTo("square", atFault), linkTo("square", atSnap)];
  const start = run.before(fault);
  const next = run.after(snapped).find(isFault);
  const atOnce = next && (await run.moment(next)).at <= atSnap.at + 1;
  return [
    {
      ...run.at(start[start.length - 1]),
      views: ["source", "flow"],
      text: `A fault is no error: the CPU lacks something, and stops until the *supervisor* supplies it. It took
        ${counted(start.filter(isFault).length, "fault")} just to bring {main} and its tables into memory. In the
        diagram each is a ring, and an arrow leads to the part that answered it.`,
    },
    {
      ...run.at(fault),
      views: ["source", "flow"],
      text: `The call on line ${atFault.source?.line} needs an address, and has only a *link*: a place that holds the name
        {${before.reference}}. Using it is a *linkage fault*, which the linker must answer.`,
    },
    {
      ...run.at(known),
      views: ["flow", "figure"],
      highlight: [`descriptor-${after.target}`],
      text: `The linker had the directory find {square}, and gave it *descriptor* ${after.target}: a row in this run's
        table of segments. That number now stands for the segment.`,
    },
    {
      ...run.at(snapped),
      views: ["flow", "figure"],
      highlight: after.anchors,
      text: `Then it *snapped* the link. The link held {${before.text}}, where F means “fault”. Now it holds
        {${after.text}}: a pointer, which gives a segment's number and then a word's.`,
      question: question("The call is tried again. What happens?", atOnce ? "Another fault" : "square runs", [
        "Another fault",
        "square runs",
        "The linker searches again",
      ]),
    },
  ];
}

async function fromPointerToWord(run: Run): Promise<Step[]> {
  const [fault, connected] = [run.first("SegmentFault", "square"), run.first("SegmentConnected", "square")];
  const pageFault = run.first("PageFault", "square");
  const loaded = run.first("PageLoaded", "square");
  const end = run.last("ProcessEnded");
  const [link, { latest }, { output }] = await Promise.all([
    run.moment(fault).then((moment) => linkTo("square", moment)),
    run.core(loaded),
    run.moment(end),
  ]);
  const inSquare = (await run.lines()).filter(({ source }) => source?.text.startsWith("square:"));
  const second = found(inSquare.at(1), "second call");
  const again = run.all("LinkageFault", "square").length - 1;
  return [
    {
      ...run.at(fault),
      views: ["flow", "figure"],
      highlight: [`descriptor-${link.target}`],
      text: `The second fault is a *segment fault*. The pointer leads to descriptor ${link.target}, which does not yet say
        where in memory the segment lies.`,
    },
    {
      ...run.at(connected),
      views: ["flow", "figure"],
      highlight: [`descriptor-${link.target}`],
      text: `A segment is cut into *pages*, and a page table says where each one is. The linker has connected the
        descriptor to {square}'s table.`,
    },
    {
      ...run.at(loaded),
      views: ["flow", "core"],
      highlight: [`core-${latest?.frame}`],
      text: `The third is a *page fault*: ${pageFault.summary} was not in *core*, the main memory. The pager has put it in
        *frame* ${latest?.frame}, and at last {square} can run.`,
      question: question("The next line calls {square} again. How many linkage faults will that take?", `${again}`, [
        "0",
        "1",
        "3",
      ]),
    },
    {
      ...run.at(second),
      views: ["source", "figure"],
      highlight: link.anchors,
      text: `The second call has reached {square}. Its link was a pointer already, so the CPU followed it with no help
        from the linker.`,
    },
    {
      ...run.at(end),
      views: ["flow", "typewriter"],
      text: `The program has typed ${output}. A name became a number, the number a page table, and the page a place in
        core, each only when it was first needed. Press Play to watch it all again.`,
    },
  ];
}
