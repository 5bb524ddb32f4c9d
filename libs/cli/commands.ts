import type { Command } from "commander";

interface CommandGroup {
  names: string[];
  load(): Promise<{ register(program: Command): void }>;
}

/** Every command, in the order of `--help`. */
export const COMMAND_GROUPS: CommandGroup[] = [];
