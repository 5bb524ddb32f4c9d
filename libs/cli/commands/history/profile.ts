// profile: exact instructions, calls and faults for each procedure of a history.
import { type Command, Option } from "commander";
import { foldedStacks, type Profile, profile } from "../../../history/queries/profile.js";
import { PROFILE_STACKS } from "../../../limits.js";
import { UserError } from "../../../util/errors.js";
import { counted } from "../../../util/text.js";
import { example } from "../../arguments.js";
import { printParts } from "../../files/streaming.js";
import { table } from "../../format/table.js";
import * as targets from "../../history-target.js";

interface Options {
  process?: number;
  format?: "table" | "json" | "folded";
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command("profile")
    .description("count the instructions, calls and faults of each procedure in a history")
    .argument("<id|file>", targets.TARGET_HELP)
    .addOption(
      new Option("--format <format>", "folded gives the stack lines that flame-graph tools open").choices([
        "table",
        "json",
        "folded",
      ]),
    )
    .addOption(targets.memberOption())
    .option("--json", "as JSON")
    .addHelpText("after", example("profile 7", "profile run.history --format folded > run.folded"))
    .action(showProfile);
}

async function showProfile(named: string, options: Options, command: Command): Promise<void> {
  const format = options.format ?? (options.json ? "json" : "table");
  if (options.json && format !== "json") throw new UserError(`choose --json or --format ${format}, not both`);
  const found = await profile(await targets.readHistory(command, named, options.process));
  if (found.isTreeCut && format !== "table") {
    targets.warn(
      `there are over ${counted(PROFILE_STACKS, "different stack")}, so later ones count with their callers`,
    );
  }
  if (format === "folded") await printParts(foldedLines(found));
  else console.log(format === "json" ? JSON.stringify(found) : profileText(found));
}

async function* foldedLines(found: Profile): AsyncIterable<string> {
  for (const line of foldedStacks(found)) yield `${line}\n`;
}

function profileText({ process, instructions, from, procedures, conventions }: Profile): string {
  const share = (count: number): string => `${((100 * count) / (instructions || 1)).toFixed(1)}%`.padStart(6);
  const rows = procedures.map(({ name, calls, instructions: own, inclusive, faults }) => {
    return [name, calls, own, share(own), inclusive, share(inclusive), faults.linkage, faults.segment, faults.page];
  });
  const { call, save, return: back, lists } = conventions;
  const prices = Object.entries({
    CALL: call,
    SAVE: save,
    RETURN: back,
    "building lists": lists,
    all: call + save + back + lists,
  });
  return [
    `process ${process} ran ${counted(instructions, "instruction")}${from > 0 ? `, after the ${from} of its original` : ""}`,
    table(["procedure", "calls", "own", "", "inclusive", "", "linkage faults", "segment faults", "page faults"], rows),
    table(
      ["convention", "instructions", ""],
      prices.map(([name, count]) => [name, count, share(count)]),
    ),
  ].join("\n\n");
}
