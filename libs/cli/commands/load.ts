// ge636 load, and ge636 load compare: their flags and help. The work is in ../load/.
import { type Command, Option } from "commander";
import { flagOf, SETTING_NAMES, SETTINGS, type SettingName } from "../../load/scenario/scenario.js";
import { addSystemOptions } from "../system.js";

const PLACEHOLDERS: Partial<Record<SettingName, string>> = {
  duration: "seconds",
  timeout: "seconds",
  program: "path",
  start: "segment:entry",
};

const LOAD_EXAMPLES = `
Each process is a real program that checks a sum of all it linked to. A wrong sum, a failed
process or a missed threshold gives exit status 1. Flags override a scenario file.

Examples:
  ge636 load --processes 1000 --segments 20 --links 200
  ge636 load --rate 100 --duration 10 --threshold 'p99<50ms' --html report.html
  ge636 load --sweep processes=1,10,100,1000 --html curve.html
  ge636 load --compare-linking --links 400 --segments 100 --html linking.html
  ge636 load --program examples/recursion --processes 500 --live 50
  ge636 load examples/load/upgrade.yaml --out after.json`;

const COMPARE_EXAMPLE = `
Example:
  ge636 load --out before.json && ge636 load --bound --out after.json
  ge636 load compare before.json after.json --html change.html`;

export function register(program: Command): void {
  const load = program
    .command("load")
    .description("run many processes that link, and report how long their faults took")
    .argument("[scenario]", "a YAML or JSON file of the settings below");
  for (const name of SETTING_NAMES) if (SETTINGS[name].group !== "system") load.addOption(optionFor(name));
  addSystemOptions(load)
    .option("--sweep <setting=values>", "run once for each value of one setting, such as core=8,16,32")
    .option("--compare-linking", "run it with lazy, eager and bound linking, side by side")
    .option(
      "--threshold <condition>",
      "fail unless it holds, such as 'p99<50ms'; may be repeated",
      (text, earlier: string[] = []) => [...earlier, text],
    )
    .option("--json", "print the report as JSON, in place of the tables")
    .option("--out <file>", "save the report as JSON, for compare")
    .option("--csv <file>", "save a row for each run")
    .option("--html <file>", "save a page with charts")
    .addHelpText("after", LOAD_EXAMPLES)
    .action(async (file, _options, command) => (await import("../load/load-test.js")).loadTest(file, command));

  load
    .command("compare")
    .description("set two saved reports side by side; takes --json and --html")
    .argument("<before>")
    .argument("<after>")
    .configureHelp({ showGlobalOptions: false })
    .addHelpText("after", COMPARE_EXAMPLE)
    .action(async (before, after) => (await import("../load/compare.js")).compareReports(before, after, load.opts()));
}

/** The default is only shown, so that a flag that is left out does not override a scenario file. */
function optionFor(name: SettingName): Option {
  const { type, description, default: byDefault } = SETTINGS[name];
  if (type === "boolean") return new Option(`--${flagOf(name)}`, description);
  const shown = byDefault === undefined ? "" : ` (default: ${byDefault})`;
  return new Option(`--${flagOf(name)} <${PLACEHOLDERS[name] ?? "n"}>`, description + shown);
}
