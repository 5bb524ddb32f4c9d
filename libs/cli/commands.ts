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
  { names: ["log"], load: () => import("./commands/log.js") },
  { names: ["replay"], load: () => import("./commands/replay.js") },
  { names: ["verify"], load: () => import("./commands/verify.js") },
  { names: ["export"], load: () => import("./commands/export.js") },
  { names: ["debug"], load: () => import("./commands/debug.js") },
  { names: ["why"], load: () => import("./commands/why.js") },
  { names: ["whatif"], load: () => import("./commands/whatif.js") },
  { names: ["diff"], load: () => import("./commands/diff.js") },
  { names: ["asm", "bind", "dump"], load: () => import("./commands/toolchain.js") },
  { names: ["load"], load: () => import("./commands/load.js") },
  { names: ["up", "demo"], load: () => import("./commands/up.js") },
  { names: ["service", "health", "prune"], load: () => import("./commands/operate.js") },
];
