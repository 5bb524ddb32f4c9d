// The CPU's events, in words.
import type { Body } from "../../../events/event.js";
import type { Change } from "../../../image/apply.js";
import { SUPERVISOR } from "../../../image/segments.js";
import { describeLink } from "../../../object/lookup.js";
import { counted } from "../../../util/text.js";
import type { NameResolver } from "../name-resolver.js";
import { countsText, type EventFormats, fixedFormat, listed, pageText, quoted, rightText, when } from "./format.js";

const SLICE_ENDS: Record<string, string> = {
  quantum: "its turn was over",
  memory: "it needed a segment or a page",
  fault: "it faulted",
  supervisor: "it called the supervisor",
};

export const CPU_FORMATS: EventFormats = {
  ProcessLoaded: {
    kind: "bookkeeping",
    format: ({ image }) => ({
      summary: `${counted(image.segments.length, "segment")}, ${counted(image.links.length, "snapped link")}`,
      sentence: "The CPU took the process's first image and made it ready to run. Replay starts from this image.",
    }),
  },
  SliceRun: {
    kind: "bookkeeping",
    format: ({ count, instructions, words, end }) => {
      const changed = words.reduce((sum, run) => sum + run.values.length, 0);
      return {
        summary: `${counted(count, "instruction")}, to ${instructions}; ${counted(changed, "word")}; ${end}`,
        sentence: `The process ran ${counted(count, "instruction")} and stopped because ${SLICE_ENDS[end] ?? end}.`,
      };
    },
  },
  ChangeApplied: {
    kind: "bookkeeping",
    format: ({ instructions, change }, resolver) => ({
      summary: `${change ? changeText(change, resolver) : "nothing"}, at instruction ${instructions}`,
      sentence: "The CPU applied a change from outside the process, and noted the count so that replay can too.",
    }),
  },
  LinkageFault: {
    kind: "linkage",
    format: ({ site, link: offset }, resolver) => {
      const { place, link, owner } = resolver.link(offset, site.segment.index);
      const reference = link && describeLink(link);
      return {
        summary: `${resolver.place(site)} through ${place}${when(reference, `: ${reference}`)}${resolver.atLine(site)}`,
        sentence:
          `${site.segment.name} used ${reference ?? "a link"} before it was snapped. The link at ${place} still ` +
          "has its fault tag, so the CPU stopped the process and asked the linker where the name leads.",
        segments: [site.segment.name, owner, link?.segment],
      };
    },
  },
  SegmentFault: {
    kind: "segment",
    format: ({ site, segment }) => ({
      summary: `descriptor ${segment.index} (${segment.name})`,
      sentence:
        `${site.segment.name} touched ${segment.name} for the first time. Descriptor ${segment.index} is known ` +
        "but has no page table yet, so the linker must connect it.",
      segments: [segment.name, site.segment.name],
    }),
  },
  PageFault: {
    kind: "page",
    format: ({ segment, page, write }) => ({
      summary: pageText({ name: segment.name, page }),
      sentence:
        `The process needs page ${page} of ${segment.name} for ${rightText(write)}, and no frame of core holds it. ` +
        "It waits while the pager brings the page in.",
      segments: [segment.name],
    }),
  },
  PageWanted: {
    kind: "transfer",
    format: ({ segment, page, write }) => ({
      summary: `${pageText({ name: segment.name, page })}, for ${rightText(write)}`,
      sentence:
        `Page ${page} of ${segment.name} is in core, but it is shared, and this process does not hold it for ` +
        `${rightText(write)}. It asks the pager for the right.`,
      segments: [segment.name],
    }),
  },
  PageMapped: {
    kind: "bookkeeping",
    format: ({ frame, page }) => ({
      summary: `${pageText(page)} in frame ${frame}`,
      sentence: `The CPU entered frame ${frame} in the page table of ${page.name}.`,
      segments: [page.name],
    }),
  },
  FramesUnmapped: {
    kind: "bookkeeping",
    format: ({ frames }) => ({
      summary: `frames ${listed(frames)}`,
      sentence: `The CPU took ${counted(frames.length, "frame")} out of its page tables.`,
    }),
  },
  PageReturned: {
    kind: "transfer",
    format: ({ segment, page, write }) => ({
      summary: `${pageText({ name: segment.name, page })}${when(write, ", with its words")}`,
      sentence: `The process gave page ${page} of ${segment.name} back to the pager${when(write, ", as it had written it")}.`,
      segments: [segment.name],
    }),
  },
  SegmentGrown: {
    kind: "segment",
    quiet: true,
    format: ({ segment, length }) => ({
      summary: `${segment.name} to ${counted(length, "word")}`,
      sentence: `The process touched a word past the end of ${segment.name}, which grew with zeros.`,
      segments: [segment.name],
    }),
  },
  StackShared: {
    kind: "transfer",
    format: ({ segment, pages }) => ({
      summary: `descriptor ${segment.index}, ${counted(pages.length, "page")}`,
      sentence: "A daughter may use its parent's stack, so from this first fork its pages go through the pager.",
      segments: [segment.name],
    }),
  },
  SupervisorCalled: {
    kind: "call",
    format: (call, resolver) => {
      // The site is the return point, so the call is the word before it.
      const from = { segment: call.site.segment, offset: call.site.offset - 1 };
      const returned = from.segment.index === SUPERVISOR;
      const where = returned ? ", by returning" : ` from ${resolver.place(from)}${resolver.atLine(from)}`;
      const outcome = call.refused ? ` The call was refused: ${call.refused.message}.` : "";
      return {
        summary: `${call.entry}(${argumentsText(call)})${where}${when(call.refused, `; refused: ${call.refused?.message}`)}`,
        sentence: returned
          ? "The first procedure returned, which ends the process."
          : `${from.segment.name} called the supervisor's ${call.entry}${when(call.typed, `, which types ${quoted(call.typed)}`)}.${outcome}`,
        segments: [from.segment.name, call.place?.name],
        warning: call.refused !== undefined,
      };
    },
  },
  LinkMisused: {
    kind: "linkage",
    format: ({ site, reference, snappedFor, usedWith }, resolver) => ({
      summary: `warning: ${reference} was snapped for ${snappedFor.name} but is used with ${usedWith.name}${resolver.atLine(site)}`,
      sentence:
        `The link for ${reference} keeps the offset that it found in ${snappedFor.name}. Its base now leads to ` +
        `${usedWith.name}, where that offset may mean something else.`,
      segments: [site.segment.name, snappedFor.name, usedWith.name],
      warning: true,
    }),
  },
  HaltDeferred: fixedFormat(
    "bookkeeping",
    "until its answer comes",
    "The process is waiting for another service, and will be halted once that has answered.",
  ),
  ProcessHalted: {
    kind: "life",
    quiet: true,
    format: ({ reason, problem, counts }) => ({
      summary: `${problem ? `${problem.kind}: ${problem.message}` : reason}, ${countsText(counts)}`,
      sentence: `The CPU took the process off its ready queue${problem ? `: ${problem.message}` : ` for a ${reason}`}.`,
      kind: problem ? "error" : "life",
    }),
  },
  ProcessReadied: fixedFormat("bookkeeping", "ready to run", "The CPU put the process back on its ready queue."),
  ProcessUnloaded: {
    kind: "bookkeeping",
    format: ({ killed, exitCode, counts }) => ({
      summary: `${killed ? "killed" : `exit code ${exitCode}`}, ${countsText(counts)}`,
      sentence: "The process is over, so the CPU let go of its image.",
    }),
  },
};

function argumentsText(call: Body<"SupervisorCalled">): string {
  if (call.typed) return call.entry === "newline" ? "" : call.entry === "print" ? quoted(call.typed) : call.typed;
  const place = call.place ? [`${call.place.name}↑${call.placeOffset}`] : [];
  return [...place, ...call.texts.map(quoted), ...call.numbers].join(", ");
}

/** What a change from outside does, such as "link lb↑46 snapped". */
function changeText({ $case, value }: Change, names: Pick<NameResolver, "name">): string {
  switch ($case) {
    case "madeKnown":
      return `${value.name} made known as descriptor ${value.index}`;
    case "snapped":
      return `link lb↑${value.offset} snapped to ${names.name(value.target)}`;
    case "connected":
      return `${names.name(value)} connected`;
    case "released":
      return `${value.segment.name} released`;
    case "unsnapped":
      return `${counted(value.links.length, "link")} unsnapped`;
    case "adjusted":
      return `T of ${names.name(value.segment)} changed by ${value.words}`;
    case "redirected":
      return `link lb↑${value.offset} pointed at ${value.segment}`;
    case "granted":
      return `${pageText({ name: value.segment.name, page: value.page })} taken for ${rightText(value.write)}`;
    case "returned":
      return `${pageText({ name: names.name(value.segment), page: value.page })} given back`;
    case "stackShared":
      return "stack shared";
    case "resized":
      return `${names.name(value.segment)} set to ${counted(value.length, "word")}`;
    case "replied":
      return value.transfer ? "the supervisor's error return" : "the supervisor's reply";
    case "rewound":
      return "supervisor call to be made again";
  }
}
