import type { Command } from "commander";

interface CommandGroup {
  names: string[];
  load(): Promise<{ register(program: Command): void }>;
}

/** Every command, in the order of `--help`. */
export const COMMAND_GROUPS: CommandGroup[] = [
  { names: ["run", "resume"], load: () => import("./commands/run.js") },
  { names: ["ps", "stop", "kill", "traceback", "links", "status"], load: () => import("./commands/processes.js") },
  { names: ["install", "ls", "mkdir", "ln", "mv", "rm", "show"], load: () => import("./commands/directory.js") },
  { names: ["log"], load: () => import("./commands/history/log.js") },
  { names: ["replay"], load: () => import("./commands/history/replay.js") },
  { names: ["verify"], load: () => import("./commands/history/verify.js") },
  { names: ["export"], load: () => import("./commands/history/export.js") },
  { names: ["debug"], load: () => import("./commands/history/debug.js") },
  { names: ["why"], load: () => import("./commands/history/why.js") },
  { names: ["find"], load: () => import("./commands/history/find.js") },
  { names: ["profile"], load: () => import("./commands/history/profile.js") },
  { names: ["whatif"], load: () => import("./commands/history/whatif.js") },
  { names: ["diff"], load: () => import("./commands/history/diff.js") },
  { names: ["asm", "bind", "dump"], load: () => import("./commands/toolchain.js") },
  { names: ["load"], load: () => import("./commands/load.js") },
  { names: ["up", "demo"], load: () => import("./commands/up.js") },
  { names: ["site", "share"], load: () => import("./commands/site.js") },
  { names: ["service", "health", "prune"], load: () => import("./commands/operate.js") },
  { names: ["salvage"], load: () => import("./commands/salvage.js") },
];
