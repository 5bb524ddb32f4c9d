// site and share: the console as static files, and addresses of it that hold a program.
import type { Command } from "commander";
import { AddressTooLong, encodeAddress } from "../../client/share-address.js";
import { wholeNumber } from "../../launcher/environment.js";
import { CONSOLE_CPUS, QUANTUM_INSTRUCTIONS } from "../../limits.js";
import { UserError } from "../../util/errors.js";
import { printable } from "../../util/text.js";
import { example } from "../arguments.js";
import { readSharedProgram } from "../site/shared-program.js";
import { writeSite } from "../site/write-site.js";
import { addConfigurationOptions, systemOptionsOf } from "../system.js";

interface ShareOptions {
  base: string;
  start?: string;
  quantum?: number;
  eager?: boolean;
}

export function register(program: Command): void {
  program
    .command("site")
    .description("write the console as static files that run the whole system in the page")
    .requiredOption("--out <dir>", "the folder; files that this command did not write are left alone")
    .addHelpText("after", example("site --out public/ge636"))
    .action(({ out }: { out: string }) => {
      if (out === "") throw new UserError("--out needs a folder's name");
      console.error(printable(`wrote ${writeSite(out)} files to ${out}; any web server can serve them, from any path`));
    });

  const share = program
    .command("share")
    .description("print an address of a static site that holds a program, ready to run")
    .argument("<path...>", ".asm files, or a folder with a segment named main")
    .requiredOption("--base <url>", "where the site is served")
    .option("--start <segment:entry>", "where to start (default: as run does)")
    .option("--quantum <instructions>", "how long a process's turn is", (text) =>
      wholeNumber(text, "--quantum", 1, QUANTUM_INSTRUCTIONS),
    )
    .option("--eager", "snap links at once, as run --eager does");
  addConfigurationOptions(share)
    .addHelpText("after", example("share examples/tour --base https://example.edu/ge636/ --core 8"))
    .action(printAddress);
}

function printAddress(paths: string[], { base, start, quantum, eager }: ShareOptions, command: Command): void {
  const site = siteAt(base);
  const setUp = systemOptionsOf(command).configuration;
  if ((setUp.cpus ?? 1) > CONSOLE_CPUS) throw new UserError(`the console has at most ${CONSOLE_CPUS} CPUs`);
  const { name, ...program } = readSharedProgram(paths, start);
  try {
    console.log(site + encodeAddress({ heading: { name, program: { ...program, quantum, eager }, setUp }, parts: [] }));
  } catch (error) {
    throw error instanceof AddressTooLong ? new UserError(`no address can hold this program: ${error.message}`) : error;
  }
}

/** The address as it was given, less any "#" part of its own. */
function siteAt(base: string): string {
  const url = URL.canParse(base) ? new URL(base) : undefined;
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    throw new UserError(printable(`--base is the site's address, such as https://example.edu/ge636/, not "${base}"`));
  }
  url.hash = "";
  return url.href;
}
