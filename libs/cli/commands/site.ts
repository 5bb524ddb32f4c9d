// site and share: the console as static files, and addresses of it that hold a program.
import type { Command } from "commander";
import { UserError } from "../../util/errors.js";
import { printable } from "../../util/text.js";
import { example } from "../arguments.js";
import { writeSite } from "../site/write-site.js";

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
}
