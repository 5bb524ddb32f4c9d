// Looking at processes and the system, and stopping them: ps, stop, kill, traceback, links and status.
import type { Command } from "commander";
import type { Client, ProcessSummary } from "../../client/client.js";
import type { Blobs } from "../../events/blobs.js";
import type { Header } from "../../events/event.js";
import type { Image } from "../../image/image.js";
import { listLinks } from "../../image/links.js";
import { traceback } from "../../image/stack/traceback.js";
import { tracebackLines } from "../../image/stack/traceback-text.js";
import { printable } from "../../util/text.js";
import { example, processId } from "../arguments.js";
import { faultsJson } from "../attach/outcome.js";
import { showStatus } from "../format/status.js";
import { table } from "../format/table.js";
import { withClient } from "../with-client.js";

export function register(program: Command): void {
  const processCommand = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .argument("<id>", "the process", processId)
      .addHelpText("after", example(`${name} 7`));

  program
    .command("ps")
    .description("list the live processes and the latest that ended")
    .option("--live", "leave out those that have ended")
    .option("--json", "as a JSON array")
    .addHelpText("after", example("ps --live"))
    .action(withClient(listProcesses));
  processCommand("stop", "suspend a process, saved, until it is resumed")
    .option("--family", "every process of its family")
    .action(withClient((client, id: number, options: { family?: boolean }) => stopOrKill(client, "stop", id, options)));
  processCommand("kill", "end a process, and free its interlocks and pages")
    .option("--family", "every process of its family")
    .action(withClient((client, id: number, options: { family?: boolean }) => stopOrKill(client, "kill", id, options)));
  processCommand("traceback", "show the calls that a process has in progress")
    .option("--all", "do not fold a deep recursion")
    .option("--json", "as a JSON array, innermost first")
    .action(withClient(showTraceback));
  processCommand("links", "show each link of a process, whether it is snapped, and to which version")
    .option("--json", "as a JSON array")
    .action(withClient(showLinks));
  program
    .command("status")
    .description("show the system's set-up, its services, and what is in each core")
    .option("--json", "as JSON")
    .addHelpText("after", example("status"))
    .action(withClient(showStatus));
}

async function listProcesses(client: Client, options: { live?: boolean; json?: boolean }): Promise<void> {
  const hasEnded = ({ state }: ProcessSummary): boolean => state === "finished" || state === "killed";
  const processes = (await client.processes()).filter((each) => !options.live || !hasEnded(each));
  if (options.json) {
    const json = ({ id, counts, problem, waitsIn, suspendedFor, ...rest }: ProcessSummary): object => ({
      process: id,
      ...rest,
      exitCode: rest.state === "finished" ? rest.exitCode : null,
      instructions: counts.instructions,
      faults: faultsJson(counts),
      pageTransfers: counts.pageTransfers,
      error: problem,
    });
    console.log(JSON.stringify(processes.map(json)));
    return;
  }
  const rows = processes.map(({ id, parent, name, state, counts, detail, exitCode }) => [
    ...[id, parent || "", name, state, counts.instructions, counts.linkageFaults, counts.pageFaults],
    state === "finished" ? `exit ${exitCode}` : detail,
  ]);
  console.log(table(["ID", "PARENT", "NAME", "STATE", "INSTRUCTIONS", "LINKS", "PAGE FAULTS", "DETAIL"], rows));
}

/** Sends the request, and waits until it has been carried out. */
async function stopOrKill(client: Client, what: "stop" | "kill", id: number, { family = false }): Promise<void> {
  const { log } = client.system;
  const after = await log.lastSequence();
  await client.process(what, { process: id, family });
  const states = new Map((await client.processes(id)).map((each) => [each.id, each.state]));
  const isDone = (state = ""): boolean =>
    ["finished", "killed", ...(what === "stop" ? ["suspended"] : [])].includes(state);
  const awaited = new Set((family ? [...states.keys()] : [id]).filter((each) => !isDone(states.get(each))));
  const wanted = ({ type }: Header): boolean => type === "ProcessEnded" || type === "ProcessSuspended";
  for await (const { events } of awaited.size > 0 ? log.read({ after, follow: true, wanted }) : []) {
    for (const { type, process, body } of events) {
      const state = type === "ProcessEnded" ? body.state : "suspended";
      if (isDone(state) && awaited.delete(process)) states.set(process, state);
    }
    if (awaited.size === 0) break;
  }
  console.error(`process ${id} is ${states.get(id)}${family ? ", and none of its family runs" : ""}`);
}

async function showTraceback(client: Client, id: number, options: { all?: boolean; json?: boolean }): Promise<void> {
  const { image, blobs } = await imageOf(client, id);
  if (options.json) console.log(JSON.stringify(traceback(image, blobs)));
  else console.log(tracebackLines(image, blobs, options.all).map(printable).join("\n") || "no call is in progress");
}

async function showLinks(client: Client, id: number, options: { json?: boolean }): Promise<void> {
  const { image, blobs } = await imageOf(client, id);
  const links = listLinks(image, blobs);
  const rows = links.map(({ segment, displacement, reference, target }) => [
    ...[segment, `lp↑${displacement}`, reference, target ? "snapped" : "unsnapped"],
    target ? `${target.path} version ${target.version}, descriptor ${target.index}` : "",
  ]);
  console.log(options.json ? JSON.stringify(links) : table(["SEGMENT", "LINK", "REFERENCE", "STATE", "TO"], rows));
}

async function imageOf(client: Client, id: number): Promise<{ image: Image; blobs: Blobs }> {
  const loaded = await client.image(id);
  if (loaded) return loaded;
  // One that has ended is shown as it was at its end.
  const { loadHistory } = await import("../../history/source.js");
  const history = await loadHistory(client.system.log, id);
  return { image: history.imageAt(history.end), blobs: history.blobs };
}
