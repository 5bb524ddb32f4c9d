// What the process service knows, and how its own events change that.
import { DEFAULT_CONFIGURATION } from "../../libs/events/configuration.js";
import type { Body, Event } from "../../libs/events/event.js";
import type { Configuration, Counts } from "../../libs/events/messages.js";
import { REMEMBERED_PROCESSES } from "../../libs/limits.js";

/** `starting` and `resuming`: the linker is at work on it, and its CPU is not yet running it. */
export type Phase = "starting" | "running" | "waiting" | "suspended" | "resuming" | "finished" | "killed";

export interface Process {
  id: number;
  name: string;
  parent: number;
  root: number;
  workingDirectory: string;
  phase: Phase;
  /** What its CPU has been told to do with it, and has not yet done. */
  order: "" | "stop" | "kill";
  wait: Body<"WaitBegan"> | undefined;
  suspension: Body<"ProcessSuspended"> | undefined;
  /** The instruction limit asked for by the resume in progress. */
  newLimit: number | undefined;
  /** The interlocks that it holds. */
  held: string[];
  /** The processes that wait for it to end. */
  joiners: number[];
  /** Its daughters that have not ended, or whose own daughters have not. Its stack lasts while there are any. */
  dependants: number;
  counts: Counts;
  exitCode: number;
}

/** A first process and all its descendants. They share a typewriter. */
export interface Family {
  members: number[];
  /** How many members are neither waiting, suspended nor ended. */
  active: number;
  /** FamilyRested has been logged, and no member has run since. */
  rested: boolean;
  lines: string[];
  inputEnded: boolean;
  /** The members that wait for a line, in order. */
  readers: number[];
}

export interface ProcessState {
  configuration: Configuration;
  lastId: number;
  /** How many processes have not ended. */
  live: number;
  processes: Map<number, Process>;
  /** By the first process's id, until every member has ended. */
  families: Map<number, Family>;
  interlocks: Map<string, { holder: number; waiters: number[] }>;
  /** The members of families that have ended, oldest first. */
  remembered: number[];
}

export function initial(): ProcessState {
  const maps = { processes: new Map(), families: new Map(), interlocks: new Map() };
  return { configuration: { ...DEFAULT_CONFIGURATION }, lastId: 0, live: 0, ...maps, remembered: [] };
}

export function hasEnded({ phase }: Process): boolean {
  return phase === "finished" || phase === "killed";
}

export function evolve(state: ProcessState, event: Event): ProcessState {
  if (event.type === "SystemConfigured") state.configuration = event.body.configuration;
  if (event.type === "ProcessCreated") create(state, event.process, event.body);
  const process = state.processes.get(event.process);
  const family = state.families.get(process?.root ?? 0);
  if (process && family) {
    evolveLife(state, process, family, event);
    evolveWaits(state, process, family, event);
  }
  return state;
}

function evolveLife(state: ProcessState, process: Process, family: Family, event: Event): void {
  switch (event.type) {
    case "ProcessStarted":
      setPhase(state, process, family, "running");
      break;
    case "StopRequested":
      process.order ||= "stop";
      break;
    case "KillRequested":
      process.order = "kill";
      break;
    case "ProcessSuspended":
      Object.assign(process, { suspension: event.body, counts: { ...event.body.counts } });
      if (process.order === "stop") process.order = "";
      setPhase(state, process, family, "suspended");
      break;
    case "ResumeRequested":
      process.newLimit = event.body.maxInstructions;
      setPhase(state, process, family, "resuming");
      break;
    case "ProcessResumed":
      Object.assign(process, { suspension: undefined, newLimit: undefined });
      family.inputEnded = false;
      setPhase(state, process, family, "running");
      break;
    case "ProcessEnded":
      end(state, process, family, event.body);
      break;
    case "FamilyRested":
      family.rested = true;
      break;
  }
}

function evolveWaits(state: ProcessState, process: Process, family: Family, event: Event): void {
  switch (event.type) {
    case "WaitBegan":
      setPhase(state, process, family, "waiting");
      process.wait = event.body;
      queueOf(state, family, event.body)?.push(process.id);
      break;
    case "CallAnswered":
      if (process.phase === "waiting") setPhase(state, process, family, "running");
      break;
    case "LockTaken": {
      const { interlock } = event.body;
      state.interlocks.set(interlock, { holder: process.id, waiters: state.interlocks.get(interlock)?.waiters ?? [] });
      process.held.push(interlock);
      break;
    }
    case "LockFreed":
      process.held = process.held.filter((each) => each !== event.body.interlock);
      if (state.interlocks.get(event.body.interlock)?.waiters.length === 0)
        state.interlocks.delete(event.body.interlock);
      break;
    case "InputQueued":
      family.lines = family.lines.concat(event.body.lines);
      family.inputEnded ||= event.body.end;
      break;
    case "LineRead":
      family.lines.shift();
      break;
  }
}

/** The queue that a waiting process stands in. */
function queueOf(state: ProcessState, family: Family, wait: Body<"WaitBegan">): number[] | undefined {
  if (wait.entry === "join") return state.processes.get(wait.daughter)?.joiners;
  return wait.entry === "lock" ? state.interlocks.get(wait.interlock)?.waiters : family.readers;
}

function isActive(phase: Phase): boolean {
  return phase === "starting" || phase === "running" || phase === "resuming";
}

function setPhase(state: ProcessState, process: Process, family: Family, phase: Phase): void {
  const queue = process.wait && queueOf(state, family, process.wait);
  queue?.splice(queue.indexOf(process.id), 1);
  process.wait = undefined;
  family.active += Number(isActive(phase)) - Number(isActive(process.phase));
  family.rested &&= !isActive(phase);
  process.phase = phase;
}

function create(state: ProcessState, id: number, { name, parent, root, settings }: Body<"ProcessCreated">): void {
  const counts = { instructions: 0, linkageFaults: 0, segmentFaults: 0, pageFaults: 0, pageTransfers: 0 };
  const nothingYet = {
    wait: undefined,
    suspension: undefined,
    newLimit: undefined,
    held: [],
    joiners: [],
    dependants: 0,
    exitCode: 0,
  };
  const { workingDirectory } = settings;
  state.processes.set(id, {
    id,
    name,
    parent,
    root,
    workingDirectory,
    phase: "starting",
    order: "",
    counts,
    ...nothingYet,
  });
  const family = state.families.get(root) ?? {
    members: [],
    active: 0,
    rested: false,
    lines: [],
    inputEnded: false,
    readers: [],
  };
  state.families.set(root, family);
  family.members.push(id);
  family.active++;
  const parentProcess = state.processes.get(parent);
  if (parentProcess) parentProcess.dependants++;
  state.lastId = id;
  state.live++;
}

function end(
  state: ProcessState,
  process: Process,
  family: Family,
  { state: how, exitCode, counts, retired }: Body<"ProcessEnded">,
): void {
  setPhase(state, process, family, how === "killed" ? "killed" : "finished");
  Object.assign(process, { exitCode, counts, order: "", suspension: undefined });
  state.live--;
  for (const id of retired) {
    const parent = state.processes.get(state.processes.get(id)?.parent ?? 0);
    if (parent) parent.dependants--;
  }
  if (!retired.includes(process.root)) return;
  state.families.delete(process.root);
  // The first process last, so that it is remembered longest.
  for (const id of family.members.toReversed()) state.remembered.push(id);
  const excess = Math.max(0, state.remembered.length - REMEMBERED_PROCESSES);
  for (const id of state.remembered.splice(0, excess)) state.processes.delete(id);
}
