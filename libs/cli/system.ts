// How a command gets at the system that --data or --nats names.
import { type Command, Option } from "commander";
import { REPLACEMENTS } from "../events/configuration.js";
import type { Configuration } from "../events/messages.js";
import { dataDirectoryFrom } from "../launcher/data-directory.js";
import { natsFrom, wholeNumber } from "../launcher/environment.js";
import { beforeInterruptedExit, isEnding } from "../launcher/interrupt.js";
import type { NatsSystem } from "../launcher/nats-system.js";
import { type OpenOptions, openSystem } from "../launcher/open-system.js";
import { MAX_CORE_PAGES, MIN_CORE_PAGES, PARTITIONS } from "../limits.js";
import { noteDataDirectory } from "./files/overwrite.js";

export { onInterrupt } from "../launcher/interrupt.js";

/** The flags that set a system up. Only --sync is kept for the next command that has them. */
export function addSystemOptions(command: Command): Command {
  return addConfigurationOptions(command)
    .option("--sync", "sync each commit to disk before it counts, so that a power cut loses nothing")
    .option("--no-sync", "leave syncing to the server's timer, which is faster (as at first)");
}

export function addConfigurationOptions(command: Command): Command {
  return command
    .option("--core <pages>", "frames in each CPU's core", (text) =>
      wholeNumber(text, "--core", MIN_CORE_PAGES, MAX_CORE_PAGES),
    )
    .addOption(new Option("--page-size <words>", "words in a page").choices(["64", "1024"]))
    .option("--cpus <n>", "CPU and linker partitions", (text) => wholeNumber(text, "--cpus", 1, PARTITIONS))
    .addOption(new Option("--replacement <rule>", "how the pager picks a page to evict").choices(REPLACEMENTS));
}

/** What the command line and the environment say about the system, for `openSystem`. */
export function systemOptionsOf(command: Command): OpenOptions & { configuration: Partial<Configuration> } {
  const { data, nats, core, pageSize, cpus, replacement, sync } = command.optsWithGlobals();
  const given = { corePages: core, pageWords: pageSize && Number(pageSize), cpus, replacement };
  return {
    dataDirectory: dataDirectoryFrom(data),
    nats: natsFrom(nats),
    configuration: Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
    reset: command.options.some(({ long }) => long === "--core"),
    sync,
    onNotice: (text) => console.error(text),
  };
}

/** Uses the system if it is up, and otherwise starts it and stops it again, also when the command is interrupted. */
export async function withSystem<Result>(
  command: Command,
  work: (system: NatsSystem) => Promise<Result>,
  options: Pick<OpenOptions, "separate" | "mustExist" | "logOnly" | "readsOnly"> = {},
): Promise<Result> {
  const given = systemOptionsOf(command);
  noteDataDirectory(given.dataDirectory);
  const interrupted = new AbortController();
  const opening = openSystem({ ...given, ...options, signal: interrupted.signal });
  const close = (): Promise<void> =>
    opening.then(
      (system) => system.close(),
      () => {},
    );
  const removeHandler = beforeInterruptedExit(() => {
    interrupted.abort();
    return close();
  });
  try {
    return await work(await opening);
  } finally {
    await close();
    removeHandler();
    // The interruption ends the process, with its own exit status.
    if (isEnding()) await new Promise(() => {});
  }
}
