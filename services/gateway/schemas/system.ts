import Type, { type Static } from "typebox";
import { REPLACEMENTS } from "../../../libs/events/configuration.js";
import { CONSOLE_CPUS, MAX_CORE_PAGES, MIN_CORE_PAGES } from "../../../libs/limits.js";
import { count, fields, flag, list, optional, text } from "./common.js";

export const Health = Type.Object({
  version: text("Of ge636."),
  services: Type.Array(
    Type.Object({
      name: text('The instance, such as "cpu0".'),
      service: text('Such as "cpu".'),
      up: Type.Boolean(),
      detail: text("Why it is down or held up."),
      lag: count("Commits that it has yet to read."),
      host: Type.String(),
      pid: count("Its OS process."),
      residentBytes: count("Its OS process's memory."),
    }),
  ),
  log: Type.Object({
    up: flag("Whether nats-server answers."),
    sequence: count("Its last commit."),
    durability: text('"buffered", "synced" or "unknown".'),
    natsVersion: Type.String(),
  }),
});
export type Health = Static<typeof Health>;

export const Version = Type.Object({
  id: text('Permanent, such as "v12".'),
  name: Type.String(),
  segmentClass: Type.String(),
  directory: Type.String(),
  version: count("From 1 under each name."),
  length: count("In words."),
});
export type Version = Static<typeof Version>;

export const Listing = Type.Object({
  total: count("How many entries the directory has."),
  entries: Type.Array(
    Type.Object({
      path: Type.String(),
      name: Type.String(),
      kind: text('"directory", "link" or "segment".'),
      target: text("Where a link leads."),
      versions: list(Version, "A segment's, oldest first."),
    }),
  ),
});
export type Listing = Static<typeof Listing>;

export const Cores = Type.Object({
  pageWords: count("64 or 1024."),
  replacement: text('"clock", "fifo" or "random".'),
  cores: Type.Array(
    Type.Object({
      core: count("Its CPU's partition."),
      corePages: count("Frames in all."),
      usedPages: count("Frames in use, listed or not."),
      frames: Type.Array(
        Type.Object({
          frame: count("Its number."),
          segment: text("The proper name of the segment whose page it holds."),
          page: count("Which page."),
          owner: count("The process that it belongs to, or 0 for a page that any may use."),
          users: optional(count("For a page with no owner, the processes that have its segment connected.")),
          holders: list(Type.Integer(), "For a shared writable page, the processes that hold it."),
        }),
      ),
    }),
  ),
});
export type Cores = Static<typeof Cores>;

export const SetUp = Type.Object({
  corePages: count("Frames in each CPU's core."),
  pageWords: count("64 or 1024."),
  replacement: text('"clock", "fifo" or "random".'),
  cpus: count("Each has a core and a linker."),
  live: count("Processes that have not ended. While there are any, the page size and the CPUs cannot change."),
});
export type SetUp = Static<typeof SetUp>;

/** What is left out stays as it is. */
export const SetUpRequest = fields({
  corePages: optional(Type.Integer({ minimum: MIN_CORE_PAGES, maximum: MAX_CORE_PAGES })),
  pageWords: optional(Type.Enum([64, 1024])),
  replacement: optional(Type.Enum([...REPLACEMENTS])),
  cpus: optional(Type.Integer({ minimum: 1, maximum: CONSOLE_CPUS })),
  endProcesses: optional(flag("First kill every live process.")),
});
export type SetUpRequest = Static<typeof SetUpRequest>;
