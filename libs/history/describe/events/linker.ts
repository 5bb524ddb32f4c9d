// The linker's events, in words.

import { counted } from "../../../util/text.js";
import { indirectText } from "../../view/places.js";
import { classText, type EventFormats, fixedFormat, listed, versionText, when } from "./format.js";

export const LINKER_FORMATS: EventFormats = {
  AddressSpaceCreated: {
    kind: "life",
    quiet: true,
    format: ({ image }) => ({
      summary: listed(image.segments.map((segment) => segment.name)),
      sentence: "The linker laid out the process's descriptor, boundary and linkage segments, and its stack.",
      segments: image.segments.map((segment) => segment.name),
    }),
  },
  SearchRequested: {
    kind: "linkage",
    format: ({ name, segmentClass, places }) => ({
      summary: `${name}${when(segmentClass, ` ${segmentClass}`)}`,
      sentence: `The process knows no segment named ${name}, so the linker asked the directory to look in ${listed(places)}.`,
      segments: [name],
    }),
  },
  KnownNameUsed: {
    kind: "linkage",
    quiet: true,
    format: ({ name, segment, from }) => ({
      summary: `${name} is descriptor ${segment.index} already; wanted from ${from}`,
      sentence: `Known segments come first in the search rules, so the process keeps the ${name} that it has.`,
      segments: [name, segment.name],
    }),
  },
  CreateRequested: {
    kind: "directory",
    format: ({ name, directory }) => ({
      summary: `${name || "a temporary segment"} in ${directory}`,
      sentence: `The linker asked the directory for a new, empty segment in ${directory}.`,
      segments: [name],
    }),
  },
  AnswerRecalled: {
    kind: "linkage",
    format: ({ question, version, problem }) => ({
      summary: version ? versionText(version) : (problem?.message ?? ""),
      sentence:
        "The process is a what-if, so it takes the answer that its original got, whatever the directories hold today.",
      segments: [question.name, version?.name],
    }),
  },
  SegmentMadeKnown: {
    kind: "linkage",
    format: ({ segment }) => {
      const { index, name } = segment;
      const section = when(segment.sectionWords, `linkage section at lb↑${segment.section}`);
      return {
        summary: `descriptor ${index}${when(section, `, ${section}`)}`,
        sentence: `The linker gave ${name} descriptor ${index}${when(section, `, and gave the process its own copy of the ${section}`)}.`,
        segments: [name],
      };
    },
  },
  LinkSnapped: {
    kind: "linkage",
    format: ({ link, reference, referrer, target, displacement, before, eager }) => {
      const place = `lp↑${displacement}`;
      const [beforeText, afterText] = [indirectText([before]), indirectText(link.words)];
      return {
        summary: `${place}: ${beforeText} → ${afterText}${eager ? " (eager)" : ""}`,
        sentence:
          `The linker rewrote ${referrer.name}'s link for ${reference} to lead straight into ${target.name}. ` +
          (eager
            ? "Nothing has used the link yet, and no use will take a fault."
            : "The instruction now goes on, and later uses of the link take no fault."),
        segments: [referrer.name, target.name],
        words: [{ place, before: [before], after: link.words, beforeText, afterText }],
      };
    },
  },
  LinkFailed: {
    kind: "error",
    format: ({ link: offset, reference, problem }, resolver) => {
      const { owner, link } = resolver.link(offset);
      return {
        summary: `${reference}: ${problem.message}`,
        sentence: `The link for ${reference} cannot be snapped: ${problem.message}. The process is suspended until that is put right.`,
        segments: [owner, link?.segment],
      };
    },
  },
  EagerLinkingBegan: {
    kind: "linkage",
    format: ({ segments }, resolver) => {
      const names = segments.map((index) => resolver.name(index));
      return {
        summary: listed(names) || "nothing new",
        sentence: "The process links eagerly, so it waits while the linker snaps every link that names a segment.",
        segments: names,
      };
    },
  },
  LinkLeftUnsnapped: {
    kind: "linkage",
    format: ({ link: offset, reference, problem }, resolver) => {
      const { owner, link } = resolver.link(offset);
      return {
        summary: `${reference}: ${problem.message}`,
        sentence: `The link for ${reference} cannot be snapped now: ${problem.message}. It will fault if it is used.`,
        segments: [owner, link?.segment],
      };
    },
  },
  EagerLinkingEnded: fixedFormat(
    "linkage",
    "the process can go on",
    "The linker has snapped every link that it could.",
  ),
  LinkRedirected: {
    kind: "linkage",
    format: ({ redirection: { offset, segment, symbol } }, resolver) => {
      const { place, owner } = resolver.link(offset);
      return {
        summary: `${place} to ${[when(segment, `<${segment}>`), when(symbol, `[${symbol}]`)].filter(Boolean).join("↑")}`,
        sentence: `The user pointed the link that failed at ${segment || symbol} instead.`,
        segments: [owner, segment],
      };
    },
  },
  SegmentConnected: {
    kind: "segment",
    format: ({ segment, segmentClass, pages, sharers }) => {
      const shared = when(sharers, `, shared with ${counted(sharers, "process", "processes")}`);
      return {
        summary: `${classText(segmentClass)}, ${counted(pages, "page")}${shared}`,
        sentence: `The linker connected descriptor ${segment.index} to the page table of ${segment.name}${shared}. Its pages come in as they are touched.`,
        segments: [segment.name],
      };
    },
  },
  SegmentReleased: {
    kind: "segment",
    format: ({ segment, links }) => ({
      summary: `descriptor ${segment.index} (${segment.name}), ${counted(links.length, "link")} unsnapped`,
      sentence: `The process let go of ${segment.name}. Links to it will fault again, and its descriptor index can be reused.`,
      segments: [segment.name],
    }),
  },
  LinksUnsnapped: {
    kind: "linkage",
    format: ({ links, forgotten }, resolver) => {
      const names = forgotten.map((index) => resolver.name(index));
      return {
        summary: `${counted(links.length, "link")}${when(names.length, `; forgot ${listed(names)}`)}`,
        sentence: "The linker put the fault tags back, so each of these links will be sought afresh when next used.",
        segments: names,
      };
    },
  },
  StackAdjusted: {
    kind: "call",
    format: ({ adjustment, segment, frameWords }) => ({
      summary: `T of ${segment.name}: ${frameWords - adjustment.words} → ${frameWords}`,
      sentence: `The linker changed T and -T in the linkage section of ${segment.name}, so its frame is now ${frameWords} words long.`,
      segments: [segment.name],
    }),
  },
  ResumePrepared: fixedFormat("bookkeeping", "links are ready", "The links are as the resume asked for them."),
  AddressSpaceDestroyed: fixedFormat(
    "bookkeeping",
    "descriptors freed",
    "The process is over, so the linker forgot its segments and links.",
  ),
};
