// The person at the console: starts the programs, gives them what they wait for, and meddles.
import { prepareProgram } from "../../libs/client/program.js";
import { REPLACEMENTS } from "../../libs/events/configuration.js";
import { UserError } from "../../libs/util/errors.js";
import { partsOf } from "../support/memory-system.js";
import { LIBRARY, TYPED_LINE } from "./steps.js";

const libraryParts = partsOf(LIBRARY);
const CORE_PAGES = [1, 4, 8, 12, 20, 1000, 1000, 1000];
const QUANTA = [3, 15, 50, 200, 2000, 2000];
/** So that stopping a process as fast as it is resumed is not taken for a stall. */
const MEDDLES = 40;

export function setUpFor(dice) {
  const configuration = { ...coreFor(dice), pageWords: dice.pick([64, 1024]), cpus: dice.between(1, 3) };
  return { configuration, settings: { quantum: dice.pick(QUANTA), checkLinks: dice.chance(0.2) } };
}

function coreFor(dice) {
  return { corePages: dice.pick(CORE_PAGES), replacement: dice.pick(REPLACEMENTS) };
}

export class User {
  meddlesLeft = MEDDLES;
  /** The first processes of the families that are being killed. */
  condemned = new Set();
  /** Each family by its first process. */
  families = new Map();

  constructor(world, programs, setUp) {
    Object.assign(this, { world, client: world.client, dice: world.dice, programs, setUp });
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
      await this.world.agenda.sleep(this.dice.between(1, 30 * this.world.weather.jitterTicks), false);
      const { processes } = await this.client.process("listProcesses", {});
      const live = processes.filter(({ state }) => state !== "finished" && state !== "killed");
      if (live.length === 0 && this.sawAll(processes)) return;
      await Promise.all([...live.map((process) => this.attend(process)), this.meddle(live)]);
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
    await this.meddle([{ id: root, root }]);
  }

  async attend({ id, root, state, waitsIn, problem }) {
    const { missing } = this.families.get(root);
    // Resumed out of a deadlock, a parent's join fails in turn, with the daughter's error in its message.
    const deadlocked = state === "suspended" && problem?.message.includes("deadlock");
    if (this.condemned.has(root) || deadlocked) return this.command("kill", { process: id });
    if (waitsIn === "read_line") return this.command("type", { process: id, lines: [TYPED_LINE] });
    if (state !== "suspended") return;
    const name = Object.keys(missing).find((each) => problem?.message.includes(`"${each}"`));
    if (name) await this.client.install(partsOf({ [name]: missing[name] }), "/lib");
    else if (problem)
      throw new Error(`process ${id} is suspended by an error that no step intends: ${problem.message}`);
    await this.resume(id);
  }

  resume(process) {
    return this.command("resume", { process, unsnap: this.dice.chance(this.world.weather.meddling / 2) });
  }

  /** A burst of commands for one process, each sent without waiting for the one before. */
  async meddle(live) {
    const { dice } = this;
    if (live.length === 0 || !dice.chance(this.world.weather.meddling) || this.meddlesLeft-- <= 0) return;
    const { id: process, root } = dice.pick([...live, { id: live.at(-1).id + 1, root: 0 }]);
    const stop = () => this.command("stop", { process });
    const resume = () => this.resume(process);
    const resize = () => this.command("configure", { configuration: coreFor(dice) });
    const kill = () => this.families.get(root)?.doomed && this.kill(process, root);
    const burst = Array.from({ length: dice.between(1, 4) }, async () => {
      await this.world.agenda.sleep(dice.below(10 * this.world.weather.jitterTicks), false);
      await dice.pick([stop, stop, stop, stop, resume, resume, resume, kill, kill, resize])();
    });
    await Promise.all(burst);
  }

  kill(process, root) {
    this.condemned.add(root);
    return this.command("kill", { process });
  }

  /** A refusal is no failure: the process may have moved on since the user looked. */
  command(name, request) {
    return this.client.process(name, request).catch((error) => {
      if (!(error instanceof UserError)) throw error;
    });
  }
}
