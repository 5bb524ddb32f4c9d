// Joins, interlocks and the typewriter's input: the calls that can make a process wait.
import { type Body, type Draft, draft } from "../../libs/events/event.js";
import { answered, PROCESS_ID, problem, refused } from "../../libs/image/supervisor/problems.js";
import { STRING_BYTES } from "../../libs/limits.js";
import { countedString } from "../../libs/machine/strings.js";
import { type Family, hasEnded, type Process, type ProcessState } from "./state.js";

type Wait = Body<"WaitBegan">;

export function join(state: ProcessState, process: Process, id: number): Draft[] {
  const daughter = state.processes.get(id);
  if (daughter?.root !== process.root) return [refused("join", `this family has no process ${id}`)];
  if (hasEnded(daughter) || daughter.suspension?.reason === "error") return [joinEnded(daughter, process.id)];
  return wait(state, process, { entry: "join", daughter: id, interlock: "" });
}

/** The answer for one that joins a daughter who has ended, or is suspended by an error. */
export function joinEnded(
  { id, phase, suspension }: Pick<Process, "id" | "phase" | "suspension">,
  joiner: number,
): Draft {
  if (phase === "finished") return answered("join", [], joiner);
  const why = phase === "killed" ? "was killed" : `is suspended by an error: ${suspension?.problem?.message}`;
  return refused("join", `process ${id} ${why}`, joiner);
}

export function lock(state: ProcessState, process: Process, interlock: string): Draft[] {
  if (state.interlocks.has(interlock)) return wait(state, process, { entry: "lock", daughter: 0, interlock });
  return [draft("LockTaken", { interlock }), answered("lock")];
}

export function unlock(state: ProcessState, process: Process, interlock: string): Draft[] {
  const holder = state.interlocks.get(interlock)?.holder;
  if (holder === process.id) return [...free(state, interlock), answered("unlock")];
  return [
    refused(
      "unlock",
      holder === undefined ? `${interlock} is not locked` : `${interlock} is held by process ${holder}`,
    ),
  ];
}

/** Passes an interlock to the process that has waited longest. */
export function free(state: ProcessState, interlock: string): Draft[] {
  const next = state.interlocks.get(interlock)?.waiters[0];
  const taken = next === undefined ? [] : [draft("LockTaken", { interlock }, next), answered("lock", [], next)];
  return [draft("LockFreed", { interlock }), ...taken];
}

export function readLine(state: ProcessState, process: Process, family: Family): Draft[] {
  const hasAnswer = family.lines.length > 0 || family.inputEnded;
  return hasAnswer
    ? answerReader(process.id, family.lines[0])
    : wait(state, process, { entry: "read_line", daughter: 0, interlock: "" });
}

/** Gives the lines that have come to the processes that wait for them. */
export function serveReaders(family: Family): Draft[] {
  const served = family.inputEnded ? family.readers : family.readers.slice(0, family.lines.length);
  return served.flatMap((reader, at) => answerReader(reader, family.lines[at]));
}

function answerReader(reader: number, line: string | undefined): Draft[] {
  if (line === undefined) return [refused("read_line", "the input has ended", reader)];
  // encodeInto stops at a whole character.
  const { read } = new TextEncoder().encodeInto(line, new Uint8Array(STRING_BYTES));
  return [draft("LineRead", { line }, reader), answered("read_line", [countedString(line.slice(0, read))], reader)];
}

export function cancelled(entry: string, process: number): Draft {
  return draft("CallAnswered", { entry, cancelled: true }, process);
}

/** The process that must act before this wait can end. A typist is no process. */
export function awaitedBy(state: ProcessState, wait: Wait | undefined): Process | undefined {
  return (
    wait &&
    state.processes.get(wait.entry === "join" ? wait.daughter : (state.interlocks.get(wait.interlock)?.holder ?? 0))
  );
}

export function describeWait(state: ProcessState, wait: Wait): string {
  if (wait.entry === "read_line") return "waits for a typed line";
  const other = awaitedBy(state, wait)?.id;
  return wait.entry === "join"
    ? `waits to join ${other}`
    : `waits for the interlock ${wait.interlock}, held by ${other}`;
}

/** Each process waits for one other at most, so a new wait closes a cycle only if the chain leads back to its maker. */
function wait(state: ProcessState, process: Process, began: Wait): Draft[] {
  if (process.order === "stop") return [cancelled(began.entry, process.id)];
  const chain = [{ id: process.id, wait: began }];
  let next = awaitedBy(state, began);
  for (; next?.wait && next !== process; next = awaitedBy(state, next.wait))
    chain.push({ id: next.id, wait: next.wait });
  if (next !== process) return [draft("WaitBegan", began)];

  const cycle = chain.map(({ id }) => id);
  const description = chain.map((each) => `${each.id} ${describeWait(state, each.wait)}`).join("; ");
  const advice = `Take interlocks in one order. To break this cycle, kill one process and resume the others: ge636 kill ${PROCESS_ID}`;
  const deadlock = problem("deadlock", `deadlock in the cycle ${[...cycle, process.id].join(" → ")}`, advice, {
    cycle: description,
  });
  return [
    draft("DeadlockFound", { cycle, description }),
    ...chain.map((each) => draft("CallAnswered", { entry: each.wait.entry, problem: deadlock, fatal: true }, each.id)),
  ];
}
