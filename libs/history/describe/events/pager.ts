// The pager's events, in words.
import { counted } from "../../../util/text.js";
import { listed, pageText, rightText, type Tellers, when } from "./description.js";

export const PAGER_TELLERS: Tellers = {
  PageEvicted: {
    kind: "page",
    // The PageLoaded that follows names the same page.
    quiet: true,
    tell: ({ frame, page }) => ({
      summary: `${pageText(page)} from frame ${frame}`,
      sentence: `Core is full, so the pager took frame ${frame} away from ${pageText(page)}.`,
      segments: [page.name],
    }),
  },
  PageLoaded: {
    kind: "page",
    tell: ({ frame, page, evicted, already }) => ({
      summary: `frame ${frame}${evicted ? `, evicting ${pageText(evicted)}` : when(already, ", in core already")}`,
      sentence: already
        ? `Another process's fault had just brought ${pageText(page)} into frame ${frame}, so both use that one copy.`
        : `The pager put ${pageText(page)} into frame ${frame}, ${evicted ? `in place of ${pageText(evicted)}` : "which was free"}.`,
      segments: [page.name, evicted?.name],
    }),
  },
  PageWrittenBack: {
    kind: "page",
    tell: ({ page }) => ({
      summary: pageText(page),
      sentence: `Page ${page.page} of ${page.name} had been changed, so its words went back to the segment.`,
      segments: [page.name],
    }),
  },
  FramesFreed: {
    kind: "bookkeeping",
    tell: ({ core, frames }) => ({
      summary: `frames ${listed(frames)} of core ${core}`,
      sentence: `The pager freed ${counted(frames.length, "frame")} whose pages no process needs any more.`,
    }),
  },
  FileOpened: {
    kind: "bookkeeping",
    tell: ({ file }) => ({
      summary: `${file.name} (${file.id}), ${counted(file.length, "word")}`,
      sentence: `The pager began to keep the current content of ${file.name}, which processes can share.`,
      segments: [file.name],
    }),
  },
  FileDiscarded: {
    kind: "bookkeeping",
    tell: ({ id }) => ({ summary: id, sentence: "The pager dropped a content that no process can reach any more." }),
  },
  PageQueued: {
    kind: "transfer",
    quiet: true,
    tell: ({ want: { segment, page, write } }) => ({
      summary: `${pageText({ name: segment.name, page })}, for ${rightText(write)}`,
      sentence: `The process waits its turn for page ${page} of ${segment.name}: a shared page has one writer or many readers.`,
      segments: [segment.name],
    }),
  },
  PageRecalled: {
    kind: "transfer",
    tell: ({ page }, _scene, { process }) => ({
      summary: `${pageText(page)}, from process ${process}`,
      sentence: `${pageText(page)} is wanted elsewhere, so the pager asked process ${process} to give it back.`,
      segments: [page.name],
    }),
  },
  PageReleased: {
    kind: "bookkeeping",
    tell: ({ page }) => ({
      summary: pageText(page),
      sentence: `The pager noted that the process no longer holds ${pageText(page)}.`,
      segments: [page.name],
    }),
  },
  PageGranted: {
    kind: "transfer",
    tell: ({ segment, page, write, lastWriter }, _scene, { process }) => {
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
    tell: ({ id, length }) => ({
      summary: `${id} to ${counted(length, "word")}`,
      sentence: "A shared segment will be cut short once all its pages are back.",
    }),
  },
  FileResized: {
    kind: "bookkeeping",
    tell: ({ id, length }) => ({
      summary: `${id} to ${counted(length, "word")}`,
      sentence: `A shared segment is now ${counted(length, "word")} long.`,
    }),
  },
};
