// The pager's events, in words.
import { counted } from "../../../util/text.js";
import { type EventFormats, listed, pageText, rightText, when } from "./format.js";

export const PAGER_FORMATS: EventFormats = {
  PageEvicted: {
    kind: "page",
    // The PageLoaded that follows names the same page.
    quiet: true,
    format: ({ frame, page }) => ({
      summary: `${pageText(page)} from frame ${frame}`,
      sentence: `Core is full, so the pager took frame ${frame} away from ${pageText(page)}.`,
      segments: [page.name],
    }),
  },
  PageLoaded: {
    kind: "page",
    format: ({ frame, page, evicted, already, ahead }) => ({
      summary: `frame ${frame}${evicted ? `, evicting ${pageText(evicted)}` : when(already, ", in core already")}${when(ahead, `, for ${pageText(page)}, ahead of need`)}`,
      sentence: already
        ? `Another process's fault had just brought ${pageText(page)} into frame ${frame}, so both use that one copy.`
        : `The pager put ${pageText(page)} into frame ${frame}, ${evicted ? `in place of ${pageText(evicted)}` : "which was free"}.`,
      segments: [page.name, evicted?.name],
    }),
  },
  PageWrittenBack: {
    kind: "page",
    format: ({ page }) => ({
      summary: pageText(page),
      sentence: `Page ${page.page} of ${page.name} had been changed, so its words went back to the segment.`,
      segments: [page.name],
    }),
  },
  FramesFreed: {
    kind: "bookkeeping",
    format: ({ core, frames }) => ({
      summary: `frames ${listed(frames)} of core ${core}`,
      sentence: `The pager freed ${counted(frames.length, "frame")} whose pages no process needs any more.`,
    }),
  },
  FileOpened: {
    kind: "bookkeeping",
    format: ({ file }) => ({
      summary: `${file.name} (${file.id}), ${counted(file.length, "word")}`,
      sentence: `The pager began to keep the current content of ${file.name}, which processes can share.`,
      segments: [file.name],
    }),
  },
  FileDiscarded: {
    kind: "bookkeeping",
    format: ({ id }) => ({ summary: id, sentence: "The pager dropped a content that no process can reach any more." }),
  },
  PageQueued: {
    kind: "transfer",
    quiet: true,
    format: ({ want: { segment, page, write } }) => ({
      summary: `${pageText({ name: segment.name, page })}, for ${rightText(write)}`,
      sentence: `The process waits its turn for page ${page} of ${segment.name}: a shared page has one writer or many readers.`,
      segments: [segment.name],
    }),
  },
  PageRecalled: {
    kind: "transfer",
    format: ({ page }, _resolver, { process }) => ({
      summary: `${pageText(page)}, from process ${process}`,
      sentence: `${pageText(page)} is wanted elsewhere, so the pager asked process ${process} to give it back.`,
      segments: [page.name],
    }),
  },
  PageReleased: {
    kind: "bookkeeping",
    format: ({ page }) => ({
      summary: pageText(page),
      sentence: `The pager noted that the process no longer holds ${pageText(page)}.`,
      segments: [page.name],
    }),
  },
  PageGranted: {
    kind: "transfer",
    format: ({ segment, page, write, lastWriter }, _resolver, { process }) => {
      const other = when(lastWriter && lastWriter !== process, `, last written by process ${lastWriter}`);
      return {
        summary: `${pageText({ name: segment.name, page })}, for ${rightText(write)}${other}`,
        sentence: `The pager gave the process page ${page} of ${segment.name} for ${rightText(write)}, with its current words${other}.`,
        segments: [segment.name],
      };
    },
  },
  ResizeQueued: {
    kind: "bookkeeping",
    format: ({ id, length }) => ({
      summary: `${id} to ${counted(length, "word")}`,
      sentence: "A shared segment will be cut short once all its pages are back.",
    }),
  },
  FileResized: {
    kind: "bookkeeping",
    format: ({ id, length }) => ({
      summary: `${id} to ${counted(length, "word")}`,
      sentence: `A shared segment is now ${counted(length, "word")} long.`,
    }),
  },
};
