import type { Service } from "../../libs/events/service.js";
import { DirectoryServiceDefinition } from "../../libs/protocol/ge636/v1/services.js";
import type { Command } from "./commands.js";
import { findVersion, list } from "./entries.js";
import { rules } from "./rules.js";
import type { DirectoryState } from "./state.js";

export const service: Service<DirectoryState, Command, typeof DirectoryServiceDefinition> = {
  rules,
  api: DirectoryServiceDefinition,
  methods: (shell) => ({
    async install({ commandId, ...request }) {
      const events = await shell.submit(commandId, { name: "install", ...request });
      return {
        directory: events.find((event) => event.type === "DirectoryMade")?.body.path ?? "",
        versions: events.flatMap((event) => (event.type === "SegmentInstalled" ? [event.body.version] : [])),
      };
    },
    makeDirectory: ({ commandId, ...request }) => shell.submit(commandId, { name: "makeDirectory", ...request }),
    link: ({ commandId, ...request }) => shell.submit(commandId, { name: "link", ...request }),
    rename: ({ commandId, ...request }) => shell.submit(commandId, { name: "rename", ...request }),
    remove: ({ commandId, ...request }) => shell.submit(commandId, { name: "remove", ...request }),
    list: ({ path, recursive }) => shell.query(({ root }) => ({ entries: list(root, path, recursive) })),
    find: ({ path, version }) => shell.query(({ root }) => ({ version: findVersion(root, path, version) })),
  }),
};
