// The ge636 command: its global options, and how a failure is reported.
import { Command, CommanderError } from "commander";
import { messageOf, UserError } from "../util/errors.js";
import { packageVersion } from "../util/node/package.js";
import { COMMAND_GROUPS } from "./commands.js";

export async function runCommand(name: string): Promise<void> {
  // A reader such as `head` may close the pipe early, which is no failure.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });

  const program = new Command("ge636")
    .description("The GE 636 of Corbató's 1965 memo: segments, dynamic linking, and a log that replays.")
    .version(packageVersion())
    .option("--data <dir>", "the system's data directory (default: $GE636_DATA, or .ge636)")
    .option("--nats <urls>", "use the system on an existing NATS instead (default: $GE636_NATS)")
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError("(add --help for usage and an example)")
    .exitOverride();

  try {
    // Only the group that holds the command is loaded, which keeps start-up short.
    const wanted = COMMAND_GROUPS.filter((group) => group.names.includes(name));
    for (const group of wanted.length > 0 ? wanted : COMMAND_GROUPS) (await group.load()).register(program);
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : 2;
    } else {
      console.error(process.env.GE636_DEBUG ? error : messageOf(error));
      process.exitCode = error instanceof UserError ? error.exitStatus : 1;
    }
  }
}
