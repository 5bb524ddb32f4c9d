// The person at the console: starts the programs, gives them what they wait for, and interferes.
import { prepareProgram } from "../../libs/client/program.js";
import { REPLACEMENTS } from "../../libs/events/configuration.js";
import { UserError } from "../../libs/util/errors.js";
import { partsOf } from "../support/memory-system.js";
import { LIBRARY, TYPED_LINE } from "./steps.js";

const libraryParts = partsOf(LIBRARY);
const CORE_PAGES = [1, 4, 8, 12, 20, 1000, 1000, 1000];
const QUANTA = [3, 15, 50, 200, 2000, 2000];
/** So that stopping a process as fast as it is resumed is not taken for a stall. */
const MOST_INTERFERENCES = 40;

export function setUpFor(random) {
  const configuration = { ...coreFor(random), pageWords: random.pick([64, 1024]), cpus: random.between(1, 3) };
  return {
    configuration,
    settings: { quantum: random.pick(QUANTA), checkLinks: random.chance(0.2), eager: random.chance(0.25) },
  };
}

function coreFor(random) {
  return { corePages: random.pick(CORE_PAGES), replacement: random.pick(REPLACEMENTS) };
}

export class User {
  interferencesLeft = MOST_INTERFERENCES;
  /** The first processes of the families that are being killed. */
  beingKilled = new Set();
  /** Each family by its first process. */
  families = new Map();

  constructor(world, programs, setUp) {
    Object.assign(this, { world, client: world.client, random: world.random, programs, setUp });
  }

  async work() {
    await this.client.process("configure", { configuration: this.setUp.configuration });
    await this.client.install(libraryParts, "/lib");
    await this.run(this.programs.families);
    await this.run([this.programs.last]);
  }

  async run(families) {
    await Promise.all(families.map((family) => this.start(family)));
    for (;;) {
      await this.world.scheduler.sleep(this.random.between(1, 30 * this.world.chaos.jitterTicks), false);
      const { processes } = await this.client.process("listProcesses", {});
      const live = processes.filter(({ state }) => state !== "finished" && state !== "killed");
      if (live.length === 0 && this.sawAll(processes)) return;
      await Promise.all([...live.map((process) => this.respondTo(process)), this.interfere(live)]);
    }
  }

  /** A stale copy's list may lack some. */
  sawAll(processes) {
    return [...this.families.keys()].every((root) => processes.some(({ id }) => id === root));
  }

  async start(family) {
    const launch = await prepareProgram(this.client, family.parts, family.start, this.setUp.settings);
    const [root] = await this.client.start([launch]);
    this.families.set(root, family);
    // At once, to catch it before it has reached its CPU.
    await this.interfere([{ id: root, root }]);
  }

  async respondTo({ id, root, state, waitsIn, problem }) {
    const deadlocked = state === "suspended" && this.isDeadlock(id, problem);
    if (this.beingKilled.has(root) || deadlocked) return this.command("kill", { process: id });
    if (waitsIn === "read_line") return this.command("type", { process: id, lines: [TYPED_LINE] });
    if (state !== "suspended") return;
    const { missing } = this.families.get(root);
    const name = problem?.kind === "segment-not-found" && this.lastSought(id, missing);
    if (name) await this.client.install(partsOf({ [name]: missing[name] }), "/lib");
    else if (problem)
      throw new Error(`process ${id} is suspended by an error that no step intends: ${problem.message}`);
    await this.resume(id);
  }

  /** Resumed out of a deadlock, a parent's join is refused in turn, for her daughter's error. */
  isDeadlock(id, problem) {
    if (problem?.kind !== "supervisor-call") return problem?.kind === "deadlock";
    return this.world.stream.events.some(({ type, body }) => type === "DeadlockFound" && body.cycle.includes(id));
  }

  /** The name of the one among these segments that a process has searched for last. */
  lastSought(id, segments) {
    const isSearch = ({ type, process, body }) => type === "SearchRequested" && process === id && body.name in segments;
    return this.world.stream.events.findLast(isSearch)?.body.name;
  }

  resume(process) {
    return this.command("resume", { process, unsnap: this.random.chance(this.world.chaos.interference / 2) });
  }

  /** A burst of commands for one process, each sent without waiting for the one before. */
  async interfere(live) {
    const { random } = this;
    if (live.length === 0 || !random.chance(this.world.chaos.interference) || this.interferencesLeft-- <= 0) return;
    const { id: process, root } = random.pick([...live, { id: live.at(-1).id + 1, root: 0 }]);
    const stop = () => this.command("stop", { process });
    const resume = () => this.resume(process);
    const resize = () => this.command("configure", { configuration: coreFor(random) });
    const kill = () => this.families.get(root)?.killable && this.kill(process, root);
    const burst = Array.from({ length: random.between(1, 4) }, async () => {
      await this.world.scheduler.sleep(random.below(10 * this.world.chaos.jitterTicks), false);
      await random.pick([stop, stop, stop, stop, resume, resume, resume, kill, kill, resize])();
    });
    await Promise.all(burst);
  }

  kill(process, root) {
    this.beingKilled.add(root);
    return this.command("kill", { process });
  }

  /** A refusal is no failure: the process may have moved on since the user looked. */
  command(name, request) {
    return this.client.process(name, request).catch((error) => {
      if (!(error instanceof UserError)) throw error;
    });
  }
}
