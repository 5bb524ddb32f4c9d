// export: a history as one file, or its fault flow for other tools.
import { type Command, Option } from "commander";
import type { EventType } from "../../../events/event.js";
import { eventTypeNamed } from "../../../history/describe/filter.js";
import { chromeTrace } from "../../../history/export/chrome-trace.js";
import { exportHistory } from "../../../history/export/export.js";
import { mermaidDiagram } from "../../../history/export/mermaid.js";
import { type EventSource, familyOf } from "../../../history/source.js";
import { UserError } from "../../../util/errors.js";
import { packageVersion } from "../../../util/node/package.js";
import { example } from "../../arguments.js";
import { claimOutputs } from "../../files/overwrite.js";
import { type Parts, printParts, saveParts } from "../../files/streaming.js";
import * as targets from "../../history-target.js";

interface ExportOptions {
  out?: string;
  format: "history" | "mermaid" | "chrome";
  family?: boolean;
  process?: number;
  type?: EventType[];
  segment?: string[];
}

export function register(program: Command): void {
  program
    .command("export")
    .description("write a history as one file that replays anywhere, or its fault flow as a diagram or a trace")
    .argument("[id|file]", `${targets.TARGET_HELP} (default, for a flow: the whole system)`)
    .option("-o, --out <file>", "where to write it (default, for a flow: standard output)")
    .addOption(
      new Option("--format <format>", "a history, a Mermaid sequence diagram, or a Chrome trace for Perfetto")
        .choices(["history", "mermaid", "chrome"])
        .default("history"),
    )
    .option("--family", "with every process of its family")
    .addOption(targets.memberOption())
    .option("--type <types>", "in a flow, only these types of event", targets.listOf(eventTypeNamed))
    .option("--segment <names>", "in a flow, only events about these segments", targets.segmentNames)
    .addHelpText(
      "after",
      example("export 7 --out run.history", "export 7 --format mermaid", "export --format chrome --out trace.json"),
    )
    .action(exportTarget);
}

async function exportTarget(named: string | undefined, options: ExportOptions, command: Command): Promise<void> {
  const { out, format } = options;
  if (format === "history") {
    if (named === undefined || !out) throw new UserError("say which process, and where: ge636 export ID --out FILE");
    if (options.type || options.segment)
      throw new UserError("a history is exported whole; only a flow can be filtered");
  }
  const target = named === undefined ? undefined : targets.parseTarget(named);
  const process = target === undefined ? options.process : targets.processOf(target, options.process);
  claimOutputs([out]);
  await targets.withSource(command, target, (source) => {
    const parts = partsOf(source, process, options);
    return out ? saveParts(out, parts) : printParts(parts);
  });
}

async function* partsOf(source: EventSource, process: number | undefined, options: ExportOptions): Parts {
  const { format, family, type: types, segment: segments } = options;
  if (format === "history" && process !== undefined) {
    return yield* exportHistory(source, process, { family, release: packageVersion() });
  }
  // Looking up the family also refuses a process that is not there.
  const members = process === undefined ? undefined : await familyOf(source, process);
  const filter = { processes: members?.filter((each) => family || each === process), types, segments };
  if (format === "mermaid") yield await mermaidDiagram(source, filter, warnOfCut);
  else yield* chromeTrace(source, filter);
}

function warnOfCut(drawn: number): void {
  console.error(
    `warning: only the first ${drawn} events are drawn. Pick fewer with --type or --segment, or use --format chrome.`,
  );
}
