import type { Service } from "../../libs/events/service.js";
import { ownerOf } from "../../libs/image/segments.js";
import { SEGMENT_WORDS } from "../../libs/limits.js";
import { PagerServiceDefinition } from "../../libs/protocol/ge636/v1/services.js";
import { openFile, readWords } from "./files.js";
import { rules } from "./rules.js";
import type { PagerState } from "./state.js";

export const service: Service<PagerState, never, typeof PagerServiceDefinition> = {
  rules,
  api: PagerServiceDefinition,
  methods: (shell) => ({
    listCores: ({ maxFrames }) =>
      shell.query((state) => ({
        cores: state.cores.map(({ pages }, core) => ({
          core,
          corePages: state.configuration.corePages,
          usedPages: pages.size,
          frames: [...pages]
            .sort(([one], [other]) => one - other)
            .slice(0, maxFrames)
            .map(([frame, page]) => {
              const holders = [...(state.files.get(page.contents)?.pages.get(page.page)?.holders.keys() ?? [])];
              return { frame, page, owner: ownerOf(page.contents), holders };
            }),
        })),
      })),

    readFile: ({ version }) =>
      shell.query((state, blobs) => {
        const file = state.files.get(version.id) ?? openFile({ ...version, copyOf: "" });
        const holders = [...file.pages.values()].flatMap((page) => [...page.holders]);
        const writers = [...new Set(holders.flatMap(([process, writes]) => (writes ? [process] : [])))];
        return { length: file.length, words: readWords(file, blobs, 0, SEGMENT_WORDS), writers };
      }, [version.blob].filter(Boolean)),
  }),
};
