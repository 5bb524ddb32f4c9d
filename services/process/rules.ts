// The process service's rules: each process's life, from its start to its end.
import { type Body, type Draft, draft, type EventType } from "../../libs/events/event.js";
import { type Context, type Handler, inputs, type Rules } from "../../libs/events/rules.js";
import { handleCall } from "../../libs/image/supervisor/handlers.js";
import { type Command, onCommand } from "./commands.js";
import { evolve, type Family, hasEnded, initial, type Process, type ProcessState } from "./state.js";
import { HANDLERS } from "./supervisor-calls.js";
import { awaitedBy, free, joinEnded, serveReaders } from "./waits.js";

interface Subject {
  state: ProcessState;
  process: Process;
  family: Family;
}

function about<Type extends EventType>(
  decide: (subject: Subject, body: Body<Type>, context: Context) => Draft[],
): Handler<ProcessState, Type> {
  return (state, event, context) => {
    const process = state.processes.get(event.process);
    const family = state.families.get(process?.root ?? 0);
    return process && family ? decide({ state, process, family }, event.body as Body<Type>, context) : [];
  };
}

function onSupervisorCalled(subject: Subject, call: Body<"SupervisorCalled">, { time }: Context): Draft[] {
  const { state, process, family } = subject;
  return handleCall(HANDLERS, { state, process, family, time }, call);
}

/** An order given while the linker had the process reached its CPU too soon, so it is given again. */
function withOrder({ order }: Process, event: Draft): Draft[] {
  return order ? [event, draft(order === "stop" ? "StopRequested" : "KillRequested")] : [event];
}

function onResumePrepared({ process }: Subject): Draft[] {
  if (process.phase !== "resuming") return [];
  return withOrder(process, draft("ProcessResumed", { maxInstructions: process.newLimit }));
}

/** A process that the linker could not lay out never reached a CPU, which would otherwise suspend it. */
function onInputRejected(subject: Subject, { inputType }: Body<"InputRejected">): Draft[] {
  return inputType === "ProcessCreated"
    ? end(subject, { killed: true, exitCode: 0, counts: subject.process.counts })
    : [];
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

/** The process, if no daughter outlives it, and each ended ancestor whose stack was kept for it alone. */
function retiredWith(state: ProcessState, process: Process): number[] {
  if (process.dependants > 0) return [];
  const retired = [process.id];
  let ancestor = state.processes.get(process.parent);
  for (; ancestor && hasEnded(ancestor) && ancestor.dependants === 1; ancestor = state.processes.get(ancestor.parent)) {
    retired.push(ancestor.id);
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
  ...inputs<ProcessState>({
    from: {
      cpu: {
        SupervisorCalled: about(onSupervisorCalled), // → Typed, CallAnswered, WaitBegan or ProcessCreated
        ProcessHalted: about(onProcessHalted), // → ProcessSuspended
        ProcessUnloaded: about(end), // → ProcessEnded
      },
      linker: {
        AddressSpaceCreated: about(({ process }) => withOrder(process, draft("ProcessStarted"))),
        ResumePrepared: about(onResumePrepared), // → ProcessResumed
      },
      any: { InputRejected: about(onInputRejected) }, // → ProcessEnded
    },
    followUps: {
      InputQueued: about(({ family }) => serveReaders(family)), // → LineRead, CallAnswered
      // Each of the rest → FamilyRested, if no member can run now
      WaitBegan: about(({ state, process }) => restIfHeldUp(state, process.root)),
      ProcessEnded: about(({ state, process }) => restIfHeldUp(state, process.root)),
      ProcessSuspended: about(onProcessSuspended),
    },
  }),
};
