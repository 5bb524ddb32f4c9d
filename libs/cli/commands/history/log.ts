// log: the events of the system, or of a file.
import type { Command } from "commander";
import type { EventType } from "../../../events/event.js";
import type { ServiceName } from "../../../events/writers.js";
import { describeEvents, eventTypeNamed, serviceNamed } from "../../../history/describe/filter.js";
import { HistoryFile } from "../../../history/export/file.js";
import type { EventSource } from "../../../history/source.js";
import { UserError } from "../../../util/errors.js";
import { example, processId } from "../../arguments.js";
import { printParts } from "../../files/streaming.js";
import { eventJson, eventLine } from "../../format/event-format.js";
import { listOf, parseTarget, segmentNames, withSource } from "../../history-target.js";

interface LogOptions {
  process?: number[];
  type?: EventType[];
  service?: ServiceName[];
  segment?: string[];
  trace?: boolean;
  follow?: boolean;
  json?: boolean;
  bodies?: boolean;
}

export function register(program: Command): void {
  program
    .command("log")
    .description("list events in log order")
    .argument("[file]", "a file that export wrote (default: the system's log)")
    .option("--process <ids>", "only these processes' events", listOf(processId))
    .option("--type <types>", "only these types, such as LinkSnapped", listOf(eventTypeNamed))
    .option("--service <names>", "only what these services wrote", listOf(serviceNamed))
    .option("--segment <names>", "only events about these segments", segmentNames)
    .option("--trace", "only the events that run --trace shows")
    .option("-f, --follow", "then wait for new events, until interrupted")
    .option("--json", "as JSON Lines")
    .option("--bodies", "as JSON Lines, with every field of each event")
    .addHelpText("after", example("log --process 7 --trace", "log --type LinkageFault,LinkSnapped --json | head"))
    .action(showLog);
}

async function showLog(named: string | undefined, options: LogOptions, command: Command): Promise<void> {
  const target = named === undefined ? undefined : parseTarget(named);
  if (typeof target === "number") options.process = [...(options.process ?? []), target];
  if (target instanceof HistoryFile && options.follow) throw new UserError("a file does not grow; leave out --follow");
  await withSource(command, target, (source) => printParts(linesOf(source, options)));
}

async function* linesOf(source: EventSource, options: LogOptions): AsyncIterable<string> {
  const { process: processes, type: types, service: services, segment: segments, trace: traced } = options;
  const { follow, json, bodies } = options;
  let any = false;
  for await (const batch of describeEvents(source, { processes, types, services, segments, traced }, { follow })) {
    any = true;
    yield batch
      .map((described) => `${json || bodies ? JSON.stringify(eventJson(described, bodies)) : eventLine(described)}\n`)
      .join("");
  }
  if (!any) console.error("no event matches");
}
