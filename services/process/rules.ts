// The process service's rules: each process's life from its start to its end, and the calls that it answers.
import { type Body, type Draft, draft, type Event, type EventType } from "../../libs/events/event.js";
import type { Context, Rules } from "../../libs/events/rules.js";
import { CLOCK_EPOCH_MICROSECONDS } from "../../libs/image/supervisor/entries.js";
import { answered, refused } from "../../libs/image/supervisor/problems.js";
import { LIVE_PROCESSES } from "../../libs/limits.js";
import { WORD } from "../../libs/machine/words.js";
import { type Command, onCommand } from "./commands.js";
import { evolve, type Family, hasEnded, initial, type Process, type ProcessState } from "./state.js";
import { awaitedBy, free, join, joinEnded, lock, readLine, serveReaders, unlock } from "./waits.js";

interface Subject {
  state: ProcessState;
  process: Process;
  family: Family;
}

type Handler<Type extends EventType> = (state: ProcessState, event: Event<Type>, context: Context) => Draft[];

function about<Type extends EventType>(
  decide: (subject: Subject, body: Body<Type>, context: Context) => Draft[],
): Handler<Type> {
  return (state, event, context) => {
    const process = state.processes.get(event.process);
    const family = state.families.get(process?.root ?? 0);
    return process && family ? decide({ state, process, family }, event.body as Body<Type>, context) : [];
  };
}

function onSupervisorCalled(
  { state, process, family }: Subject,
  call: Body<"SupervisorCalled">,
  { time }: Context,
): Draft[] {
  if (call.refused) return [];
  if (call.typed) return [draft("Typed", { text: call.typed, root: process.root })];
  const interlock = `${call.placeContents}↑${call.placeOffset}`;
  switch (call.entry) {
    case "clock": {
      const now = CLOCK_EPOCH_MICROSECONDS + time;
      return [answered(call.entry, [[Math.floor(now / WORD), now % WORD]])];
    }
    case "read_line":
      return readLine(state, process, family);
    case "fork":
      return fork(state, process, call);
    case "join":
      return join(state, process, call.numbers[0]);
    case "lock":
      return lock(state, process, interlock);
    case "unlock":
      return unlock(state, process, interlock);
    default:
      return [];
  }
}

function fork(state: ProcessState, parent: Process, call: Body<"SupervisorCalled">): Draft[] {
  if (state.live >= LIVE_PROCESSES) return [refused("fork", `a system has at most ${LIVE_PROCESSES} live processes`)];
  const id = state.lastId + 1;
  const { inheritance: image, start, texts } = call;
  const daughter = { name: texts[0], parent: parent.id, root: parent.root, settings: image?.settings, image, start };
  return [draft("ProcessCreated", { ...daughter, arguments: call.arguments }, id), answered("fork", [[id]])];
}

/** An order given while the linker had the process reached its CPU too soon, so it is given again. */
function withOrder({ order }: Process, event: Draft): Draft[] {
  return order ? [event, draft(order === "stop" ? "StopRequested" : "KillRequested")] : [event];
}

function onProcessHalted({ process }: Subject, body: Body<"ProcessHalted">): Draft[] {
  const suspended = { id: process.id, phase: "suspended" as const, suspension: body };
  const failedJoins = body.reason === "error" ? process.joiners.map((joiner) => joinEnded(suspended, joiner)) : [];
  return [draft("ProcessSuspended", body), ...failedJoins];
}

function end(
  { state, process }: Subject,
  { killed, exitCode, counts }: Pick<Body<"ProcessUnloaded">, "killed" | "exitCode" | "counts">,
): Draft[] {
  const phase = killed ? "killed" : "finished";
  const retired = retiredWith(state, process);
  return [
    ...process.held.flatMap((interlock) => free(state, interlock)),
    ...process.joiners.map((joiner) => joinEnded({ id: process.id, phase, suspension: undefined }, joiner)),
    draft("ProcessEnded", { state: phase, exitCode, counts, retired }),
    ...(retired.includes(process.root) ? [draft("FamilyRested", {}, process.root)] : []),
  ];
}

/** The process, if no daughter outlives it, and each ended forebear whose stack was kept for it alone. */
function retiredWith(state: ProcessState, process: Process): number[] {
  if (process.dependants > 0) return [];
  const retired = [process.id];
  let forebear = state.processes.get(process.parent);
  for (; forebear && hasEnded(forebear) && forebear.dependants === 1; forebear = state.processes.get(forebear.parent)) {
    retired.push(forebear.id);
  }
  return retired;
}

/** A wait that leads to a suspended process will not end until a user acts. */
function isHeldUp(state: ProcessState, process: Process | undefined): boolean {
  let last = process;
  while (last?.wait) last = awaitedBy(state, last.wait);
  return last?.phase === "suspended";
}

function restIfHeldUp(state: ProcessState, root: number): Draft[] {
  const family = state.families.get(root);
  if (!family || family.active > 0 || family.rested) return [];
  const members = family.members.map((id) => state.processes.get(id));
  return members.every((each) => !each || hasEnded(each) || isHeldUp(state, each))
    ? [draft("FamilyRested", {}, root)]
    : [];
}

/** Other families may be waiting for an interlock that it holds. */
function onProcessSuspended({ state, process }: Subject): Draft[] {
  const waiters = [...state.interlocks.values()].flatMap((each) => each.waiters);
  const roots = new Set([process.root, ...waiters.map((id) => state.processes.get(id)?.root ?? 0)]);
  return [...roots].flatMap((root) => restIfHeldUp(state, root));
}

export const rules: Rules<ProcessState, Command> = {
  service: "process",
  stateVersion: 1,
  initial,
  evolve,
  blobsInUse: () => [],
  command: onCommand,
  on: {
    AddressSpaceCreated: about(({ process }) => withOrder(process, draft("ProcessStarted"))),
    SupervisorCalled: about(onSupervisorCalled),
    ProcessHalted: about(onProcessHalted),
    ResumePrepared: about(({ process }) =>
      process.phase === "resuming"
        ? withOrder(process, draft("ProcessResumed", { maxInstructions: process.newLimit }))
        : [],
    ),
    ProcessUnloaded: about(end),
    // A process that the linker could not lay out never reached a CPU, which would otherwise suspend it.
    InputRejected: about((subject, { inputType }) =>
      inputType === "ProcessCreated" ? end(subject, { killed: true, exitCode: 0, counts: subject.process.counts }) : [],
    ),

    InputQueued: about(({ family }) => serveReaders(family)),
    WaitBegan: about(({ state, process }) => restIfHeldUp(state, process.root)),
    ProcessEnded: about(({ state, process }) => restIfHeldUp(state, process.root)),
    ProcessSuspended: about(onProcessSuspended),
  },
};
