// verify: runs histories again, and compares them with the log.
import type { Command } from "commander";
import { HistoryFile } from "../../../history/export/file.js";
import { mismatchText, type Verdict, verifyHistories } from "../../../history/verify/verify.js";
import { type ServiceVerdict, verifyServices } from "../../../launcher/verify-services.js";
import { LogDamaged } from "../../../util/errors.js";
import { counted } from "../../../util/text.js";
import { example } from "../../arguments.js";
import { report } from "../../files/streaming.js";
import { parseTarget, withSource } from "../../history-target.js";

interface Report extends Verdict {
  services?: ServiceVerdict[];
  cutShort?: string;
}

/** One fault of the machine would otherwise be reported once for each of 10,000 processes. */
const SHOWN_MISMATCHES = 10;

export function register(program: Command): void {
  program
    .command("verify")
    .description("run histories again and compare them with the log")
    .argument("[id|file]", "a process, or a file that export wrote (default: every process and every service)")
    .option("--json", "as JSON")
    .addHelpText("after", example("verify 7", "verify run.history", "verify"))
    .action(verify);
}

async function verify(named: string | undefined, options: { json?: boolean }, command: Command): Promise<void> {
  const found = await (named === undefined ? verifySystem(command) : verifyTarget(command, named)).catch((error) => {
    if (options.json && error instanceof LogDamaged) report({ ok: false, damage: error.message });
    throw error;
  });
  const servicesAgree = (found.services ?? []).every(({ differences }) => differences.length === 0);
  const ok = found.mismatches.length === 0 && servicesAgree && !found.cutShort;
  report(options.json ? { ok, ...found } : reportLines(found, named));
  if (!ok) process.exitCode = 1;
}

async function verifyTarget(command: Command, named: string): Promise<Report> {
  const target = parseTarget(named);
  if (target instanceof HistoryFile) return { ...(await verifyHistories(target)), cutShort: target.cutShort };
  return withSource(command, target, (source) => verifyHistories(source, target));
}

async function verifySystem(command: Command): Promise<Report> {
  const [{ withSystem }, { checkLog }] = await Promise.all([import("../../system.js"), import("../../../log/scan.js")]);
  // The log is read through first, since a service may not start on a damaged one.
  await withSystem(command, ({ log }) => checkLog(log), { logOnly: true, mustExist: true });
  return withSystem(
    command,
    async (system) => {
      const [verdict, services] = await Promise.all([verifyHistories(system.log), verifyServices(system)]);
      return { ...verdict, services };
    },
    { mustExist: true, readsOnly: true },
  );
}

function reportLines({ processes, events, instructions, mismatches, services = [], cutShort }: Report, named = "") {
  const checked = /^\d+$/.test(named) ? `process ${named}` : counted(processes, "process", "processes");
  const done = `${counted(events, "event")}, ${counted(instructions, "instruction")} run again`;
  const lines = mismatches.slice(0, SHOWN_MISMATCHES).flatMap((mismatch) => mismatchText(mismatch).split("\n"));
  if (mismatches.length > SHOWN_MISMATCHES)
    lines.push(`… ${mismatches.length - SHOWN_MISMATCHES} more; --json has all`);
  if (mismatches.length > 0) lines.push(processes === 1 ? "failed" : `failed: ${mismatches.length} of ${checked}`);
  else if (cutShort) lines.push(`failed: the file is cut short, though its sound part agrees: ${done}`);
  else lines.push(`verified ${checked}: ${done}`);
  for (const { writer, events, differences } of services) {
    if (differences.length === 0) lines.push(`verified service ${writer}: ${counted(events, "event")} folded afresh`);
    lines.push(...differences.map((difference) => `failed: service ${writer}: ${difference}`));
  }
  return lines;
}
