// What users can ask of the process service.

import { DEFAULT_CONFIGURATION, REPLACEMENTS } from "../../libs/events/configuration.js";
import { type Draft, draft } from "../../libs/events/event.js";
import type { Configuration } from "../../libs/events/messages.js";
import type { RequestOf } from "../../libs/events/service.js";
import { settingsFor } from "../../libs/image/settings.js";
import { LIVE_PROCESSES, MAX_CORE_PAGES, MIN_CORE_PAGES, PARTITIONS, TYPED_AHEAD_LINES } from "../../libs/limits.js";
import { normalName } from "../../libs/object/names.js";
import type { ProcessServiceDefinition } from "../../libs/protocol/ge636/v1/services.js";
import { UserError } from "../../libs/util/errors.js";
import { checkedRepair } from "./repairs.js";
import { hasEnded, type Process, type ProcessState } from "./state.js";
import { cancelled } from "./waits.js";

type Name = "configure" | "start" | "resume" | "stop" | "kill" | "type";
type Request<Each extends Name> = Omit<RequestOf<typeof ProcessServiceDefinition, Each>, "commandId">;
export type Command = { [Each in Name]: { name: Each } & Request<Each> }[Name];

export function onCommand(state: ProcessState, command: Command): Draft[] {
  switch (command.name) {
    case "configure":
      return configure(state, command);
    case "start":
      return start(state, command);
    case "resume":
      return resume(liveProcess(state, command.process), command);
    case "stop":
      return processesMeant(state, command).flatMap(stop);
    case "kill":
      return processesMeant(state, command).map(({ id }) => draft("KillRequested", {}, id));
    case "type":
      return type(state, command);
  }
}

export function knownProcess(state: ProcessState, id: number): Process {
  const process = state.processes.get(id);
  if (process) return process;
  throw new UserError(
    id >= 1 && id <= state.lastId ? `process ${id} has ended` : `there is no process ${id}; see: ge636 ps`,
  );
}

function liveProcess(state: ProcessState, id: number): Process {
  const process = knownProcess(state, id);
  if (hasEnded(process))
    throw new UserError(`process ${id} has ${process.phase === "killed" ? "been killed" : "finished"}`);
  return process;
}

function processesMeant(state: ProcessState, { process, family }: Request<"stop" | "kill">): Process[] {
  const members = family ? state.families.get(knownProcess(state, process).root)?.members : undefined;
  return (
    members?.map((id) => knownProcess(state, id)).filter((each) => !hasEnded(each)) ?? [liveProcess(state, process)]
  );
}

function configure(state: ProcessState, { configuration: asked, reset }: Request<"configure">): Draft[] {
  const old = state.configuration;
  const configuration: Configuration = {
    ...(reset ? DEFAULT_CONFIGURATION : old),
    ...(state.live > 0 && { pageWords: old.pageWords, cpus: old.cpus }),
    ...Object.fromEntries(Object.entries(asked ?? {}).filter(([, value]) => value)),
  };
  const { corePages, pageWords, cpus, replacement } = configuration;
  if (corePages < MIN_CORE_PAGES || corePages > MAX_CORE_PAGES) {
    throw new UserError(`a core has from ${MIN_CORE_PAGES} to ${MAX_CORE_PAGES} pages, not ${corePages}`);
  }
  if (pageWords !== 64 && pageWords !== 1024) throw new UserError(`a page has 64 or 1024 words, not ${pageWords}`);
  if (cpus > PARTITIONS) throw new UserError(`a system has at most ${PARTITIONS} CPUs, not ${cpus}`);
  if (!REPLACEMENTS.some((each) => each === replacement)) {
    throw new UserError(`page replacement is one of ${REPLACEMENTS.join(", ")}, not "${replacement}"`);
  }
  const reshaped = pageWords !== old.pageWords || cpus !== old.cpus;
  if (reshaped && state.live > 0) {
    throw new UserError(
      `this data directory has --page-size ${old.pageWords} and --cpus ${old.cpus}, which cannot change while it has ` +
        `saved or running processes (${state.live}). End them (see: ge636 ps), or use another --data.`,
    );
  }
  const changed = reshaped || corePages !== old.corePages || replacement !== old.replacement;
  return changed ? [draft("SystemConfigured", { configuration })] : [];
}

function start(state: ProcessState, { launches, supervisor }: Request<"start">): Draft[] {
  if (state.live + launches.length > LIVE_PROCESSES)
    throw new UserError(`a system has at most ${LIVE_PROCESSES} live processes`);
  return launches.map((launch, at) => {
    if (!launch.image && !(launch.first && supervisor))
      throw new UserError("a process needs a segment or an image to start from");
    const id = state.lastId + at + 1;
    const created = { ...launch, settings: settingsFor(launch.settings ?? {}), root: id };
    return draft("ProcessCreated", launch.image ? created : { ...created, supervisor }, id);
  });
}

function resume({ id, phase, suspension, order }: Process, request: Request<"resume">): Draft[] {
  if (phase !== "suspended" || !suspension || order === "kill") throw new UserError(`process ${id} is not suspended`);
  const kind = suspension.problem?.kind ?? "";
  const points = request.pointSegment !== "" || request.pointSymbol !== "";
  const repair = points ? checkedRepair(id, suspension, request) : {};
  // Under the limit that it has reached, it could not run a single instruction.
  const maxInstructions = request.maxInstructions ?? (kind === "instruction-limit" ? 0 : undefined);
  const unsnap = request.unsnap || request.unsnapSegment !== "";
  if (!unsnap && !points) return [draft("ProcessResumed", { maxInstructions }, id)];
  const unsnapSegment = normalName(request.unsnapSegment);
  return [draft("ResumeRequested", { unsnap, unsnapSegment, ...repair, inUse: suspension.inUse, maxInstructions }, id)];
}

function stop({ id, phase, wait }: Process): Draft[] {
  if (phase === "suspended") return [];
  return [draft("StopRequested", {}, id), ...(wait ? [cancelled(wait.entry, id)] : [])];
}

function type(state: ProcessState, { process, lines, end }: Request<"type">): Draft[] {
  const { root } = knownProcess(state, process);
  const family = state.families.get(root);
  if (!family) throw new UserError(`process ${process} has ended`);
  if (family.lines.length + lines.length > TYPED_AHEAD_LINES) {
    throw new UserError(`at most ${TYPED_AHEAD_LINES} lines can be typed ahead`);
  }
  return [draft("InputQueued", { lines, end }, root)];
}
