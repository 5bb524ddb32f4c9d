// How a process's end or suspension is reported to the user who started it.
import { constants } from "node:os";
import type { Client, ProcessSummary } from "../../client/client.js";
import type { Body, Event } from "../../events/event.js";
import type { Counts } from "../../events/messages.js";
import { problemLines } from "../../image/supervisor/problems.js";
import { printable } from "../../util/text.js";

export function reportSuspension(id: number, { reason, problem, traceback }: Body<"ProcessSuspended">): void {
  const lines = problem
    ? problemLines(`process ${id} is suspended`, problem, traceback)
    : [`process ${id} is ${reason === "pause" ? "paused" : "stopped"}, and saved. To go on, run: ge636 resume ${id}`];
  console.error(lines.map(printable).join("\n"));
}

export function reportMoreSuspensions(id: number, count: number): void {
  console.error(
    `${count} more of its family ${count === 1 ? "is" : "are"} suspended. To list them, run: ge636 ps --live`,
  );
  console.error(`To end them all, run: ge636 kill ${id} --family`);
}

export function faultsJson(counts: Counts): Record<string, number> {
  const { linkageFaults: linkage, segmentFaults: segment, pageFaults: page } = counts;
  return { linkage, segment, page };
}

/**
 * @param last the process's latest end or suspension, if it had one meanwhile.
 * @param output what was typed, if the report is to be JSON.
 */
export async function reportOutcome(
  client: Client,
  id: number,
  last: Event<"ProcessEnded" | "ProcessSuspended"> | undefined,
  output: string | undefined,
  interruption: string | undefined,
): Promise<void> {
  const ended = last?.type === "ProcessEnded" ? last.body : undefined;
  const family = ended ? [] : await client.processes(id);
  const self = family.find((each) => each.id === id);
  const suspended = last?.type === "ProcessSuspended" ? last.body : undefined;
  // One that waits for a suspended process is as good as suspended, and for the same reason.
  const cause = suspended ? undefined : family.find((each) => each.state === "suspended");
  const problem = suspended?.problem ?? cause?.problem;
  const counts = ended?.counts ?? suspended?.counts ?? self?.counts;

  if (self?.state === "waiting") console.error(`process ${id} ${self.detail}, and will go on when that is resumed`);
  if (ended?.state === "killed") console.error(`process ${id} was killed`);
  else if (ended?.exitCode) console.error(`process ${id} exited with code ${ended.exitCode}`);

  if (output !== undefined && counts) {
    const result = {
      process: id,
      state: ended?.state ?? "suspended",
      reason: suspended?.reason ?? (ended ? undefined : "waiting"),
      exitCode: ended?.state === "finished" ? ended.exitCode : null,
      output,
      instructions: counts.instructions,
      faults: faultsJson(counts),
      pageTransfers: counts.pageTransfers,
      error: problem && { ...problem, traceback: suspended?.traceback ?? cause?.traceback },
    };
    console.log(JSON.stringify(result));
  }
  process.exitCode = exitStatus(ended, suspended?.reason ?? cause?.suspendedFor, interruption);
}

function exitStatus(
  ended: Body<"ProcessEnded"> | undefined,
  reason: ProcessSummary["suspendedFor"] | undefined,
  interruption?: string,
): number {
  if (interruption === "SIGPIPE") return 0;
  if (ended) return ended.state === "finished" && ended.exitCode === 0 ? 0 : 1;
  if (interruption) return 128 + constants.signals[interruption as NodeJS.Signals];
  return reason === "pause" ? 0 : 1;
}
