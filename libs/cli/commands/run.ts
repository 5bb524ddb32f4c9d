// run and resume.
import { statSync } from "node:fs";
import type { Command } from "commander";
import { Client, type ProcessSummary } from "../../client/client.js";
import { prepareProgram } from "../../client/program.js";
import { settingsFor } from "../../image/settings.js";
import { knownSegments } from "../../image/space.js";
import { LINKAGE_ERRORS } from "../../image/supervisor/problems.js";
import { wholeNumber } from "../../launcher/environment.js";
import { QUANTUM_INSTRUCTIONS } from "../../limits.js";
import { normalName } from "../../object/names.js";
import { UserError } from "../../util/errors.js";
import { printable } from "../../util/text.js";
import { example, processId } from "../arguments.js";
import { type AttachOptions, attach } from "../attach/attach.js";
import { readProgram } from "../files/sources.js";
import { addSystemOptions, withSystem } from "../system.js";
import { withClient } from "../with-client.js";

interface RunOptions extends AttachOptions {
  start?: string;
  name?: string;
  search?: string;
  quantum?: number;
  eager?: boolean;
  maxInstructions?: number;
}

interface ResumeOptions extends AttachOptions {
  unsnap?: boolean;
  segment?: string;
  point?: string;
  maxInstructions?: number;
}

export function register(program: Command): void {
  const run = program
    .command("run")
    .description("install a program in a fresh working directory, and run it")
    .argument("<path...>", ".asm files, bound segments, or a folder with a segment named main")
    .option("--start <segment:entry>", "where to start (default: the first segment's first entry)")
    .option("--name <name>", "what `ps` and the console call it (default: SEGMENT:ENTRY)")
    .option("--search <rules>", "directories to search, with commas between (default: @referrer,@working,/lib)")
    .option("--eager", "snap a procedure's links when it becomes known, and not when each is first used")
    .option("--quantum <instructions>", "how long a process's turn is (default: 2000000)", (text) =>
      wholeNumber(text, "--quantum", 1, QUANTUM_INSTRUCTIONS),
    );
  addSystemOptions(addAttachOptions(run))
    .addHelpText("after", example("run examples/tour --trace", "run main.asm sine.asm --core 8 --page-size 64"))
    .action(runProgram);

  const resume = program
    .command("resume")
    .description("go on with a suspended process")
    .argument("<id>", "the process", processId)
    .option("--unsnap", "first reset its links and forget the names it knows, so that each is sought afresh")
    .option("--segment <name>", "unsnap only the links to this segment")
    .option("--point <segment:symbol>", "point the link that failed elsewhere; either part may be left out");
  addAttachOptions(resume)
    .addHelpText("after", example("resume 7", "resume 7 --unsnap --segment sine", "resume 7 --point /lib/sines:sin"))
    .action(withClient(resumeProcess));
}

export function addAttachOptions(command: Command): Command {
  return command
    .option("--max-instructions <n>", "suspend a process when it has run this many in all", (text) =>
      wholeNumber(text, "--max-instructions", 1, Number.MAX_SAFE_INTEGER),
    )
    .option("--trace", "show the fault flow on standard error")
    .option("--json", "print the outcome as JSON, with the output in it");
}

async function runProgram(paths: string[], options: RunOptions, command: Command): Promise<void> {
  const { quantum, maxInstructions, trace: checkLinks, eager, start = "" } = options;
  const searchRules = options.search?.split(",").map((rule) => rule.trim().toLowerCase());
  const settings = settingsFor({ quantum, maxInstructions, checkLinks, searchRules, eager });
  const parts = readProgram(paths);
  const inMain = (start === "" || start.startsWith(":")) && statSync(paths[0]).isDirectory();
  await withSystem(command, async (system) => {
    const client = new Client(system);
    const launch = await prepareProgram(client, parts, inMain ? `main${start}` : start, settings);
    const after = await system.log.lastSequence();
    const [id] = await client.start([{ ...launch, name: printable(options.name || launch.name) }]);
    await attach(client, id, after, options);
  });
}

async function resumeProcess(client: Client, id: number, options: ResumeOptions): Promise<void> {
  const { unsnap, segment: unsnapSegment, maxInstructions } = options;
  const repair = options.point === undefined ? undefined : repairFrom(options.point);
  if (unsnapSegment !== undefined) await requireKnown(client, id, normalName(unsnapSegment));
  const family = await client.processes(id);
  // One that waits for a suspended daughter goes on when the daughter does.
  const blocked = family.some((each) => each.id === id && each.state === "waiting");
  const suspended = family.filter((each) => each.state === "suspended");
  const chosen = blocked && suspended.length > 0 ? suspended.map((each) => each.id) : [id];
  const repaired = repair ? toRepair(suspended, chosen) : [];
  const after = await client.system.log.lastSequence();
  const resume = (process: number, more = {}) =>
    client.process("resume", { process, unsnap, unsnapSegment, maxInstructions, ...more });
  // The repairs first, so that nothing goes on if they are refused.
  await Promise.all(repaired.map((process) => resume(process, repair)));
  await Promise.all(chosen.filter((process) => !repaired.includes(process)).map((process) => resume(process)));
  await attach(client, id, after, options);
}

/** SEGMENT:SYMBOL, in which the segment may have a class; or as in a program, <SEGMENT>↑[SYMBOL]. */
function repairFrom(text: string): { pointSegment: string; pointSymbol: string } {
  const asLink = /^\s*(<[^>]*>)?[↑|^]?(\[.*\])\s*$/.exec(text);
  const [, pointSegment = "", pointSymbol = ""] = asLink ?? /^(.*):([^:>]*)$/.exec(text) ?? [text, text];
  if (pointSegment || pointSymbol) return { pointSegment, pointSymbol };
  throw new UserError("--point needs a segment, a symbol or both, as in: --point sines:sin");
}

/** Of the processes to be resumed, those that a link has suspended. One repair suits them only if they failed alike. */
function toRepair(suspended: ProcessSummary[], chosen: number[]): number[] {
  const onLinks = suspended.filter(({ problem }) => problem && LINKAGE_ERRORS.includes(problem.kind));
  const failed = onLinks.filter((each) => chosen.includes(each.id));
  const advice = (all: ProcessSummary[]): string => `point one at a time, as in: ge636 resume ${all[0].id} --point …`;
  if (new Set(failed.map(({ problem }) => `${problem?.message} ${problem?.notes[0]?.label}`)).size > 1) {
    throw new UserError(
      `processes ${failed.map((each) => each.id).join(", ")} failed on different links; ${advice(failed)}`,
    );
  }
  if (failed.length === 0 && onLinks.length > 0) {
    throw new UserError(
      `process ${chosen[0]} is not suspended on a link, but process ${onLinks[0].id} is; ${advice(onLinks)}`,
    );
  }
  // With none, the process service says why not.
  return failed.length > 0 ? failed.map((each) => each.id) : chosen;
}

async function requireKnown(client: Client, id: number, name: string): Promise<void> {
  const loaded = await client.image(id);
  const names = loaded
    ? knownSegments(loaded.image).flatMap((segment) => (segment.directory ? [segment.name, ...segment.knownAs] : []))
    : [name];
  if (!names.includes(name))
    throw new UserError(`process ${id} knows no segment named "${name}"; see: ge636 links ${id}`);
}
