// One seed: its programs run once undisturbed and once in chaos, and every invariant is checked in both.
import { DEFAULT_CONFIGURATION } from "../../libs/events/configuration.js";
import { SERVICES } from "../support/memory-system.js";
import { IN_LOG, outputMatches, outputsOf } from "./log-checks.js";
import { generatePrograms } from "./programs.js";
import { SimulationRandom } from "./scheduler.js";
import { AT_END, AT_REST, checkedForPurity, FOLD } from "./state-checks.js";
import { setUpFor, User } from "./user.js";
import { check, Violation } from "./violation.js";
import { chaosFor, NO_CHAOS, World } from "./world.js";

/** Many times what the longest sound run has needed. */
const MOST_STEPS = 2_000_000;
const FOLD_CHECK_CHANCE = 0.03;
const PLAIN = { configuration: DEFAULT_CONFIGURATION, settings: { quantum: 2000 } };

/**
 * Gives `{ seed, programs, setUp, world, failure }`; the world is the one that failed, or else the disturbed one.
 * @param plant may tamper with the disturbed world, such as with its `rules`, before it starts.
 */
export async function simulate(seed, plant = () => {}) {
  const random = new SimulationRandom(seed);
  const programs = generatePrograms(random);
  const procedures = [...programs.families, programs.last].flatMap((family) => family.procedures);
  const predicted = new Map(procedures.map(({ name, printed }) => [name, printed]));
  const [chaos, setUp] = [chaosFor(random), setUpFor(random)];

  const undisturbed = await run(random, programs, NO_CHAOS, PLAIN, () => {}, { "output is as predicted": predicted });
  if (undisturbed.failure) return { seed, programs, ...undisturbed };
  const disturbed = await run(random, programs, chaos, setUp, plant, {
    "output matches an undisturbed run": undisturbed.outputs,
  });
  return { seed, programs, ...disturbed };
}

async function run(random, programs, chaos, setUp, plant, expectations) {
  const rules = Object.fromEntries(Object.entries(SERVICES).map(([name, service]) => [name, service.rules]));
  const world = new World(random, chaos, setUp.configuration.cpus, rules);
  plant(world);
  for (const name in rules) rules[name] = checkedForPurity(rules[name], world);
  const user = new User(world, programs, setUp);
  try {
    await runToEnd(world, user);
    const { events } = world.stream;
    check(IN_LOG, world, events);
    check({ ...FOLD, ...AT_END }, world);
    const killedFamilies = [...user.beingKilled].map((root) => user.families.get(root).name);
    const result = { outputs: outputsOf(events), killedFamilies };
    for (const [invariant, expected] of Object.entries(expectations))
      check({ [invariant]: outputMatches }, expected, result);
    return { setUp, world, outputs: result.outputs };
  } catch (failure) {
    return { setUp, world, failure };
  }
}

async function runToEnd(world, user) {
  const { scheduler, stream } = world;
  let userIsDone = false;
  world.boot();
  user.work().then(
    () => {
      userIsDone = true;
    },
    (error) => world.fail(error),
  );
  for (let steps = 0, checkedCommits = 0; await scheduler.step(); steps++) {
    if (world.failure) throw world.failure;
    if (steps > MOST_STEPS) throw new Violation("no stall", `the programs have not ended after ${steps} steps`);
    if (scheduler.systemTasks > 0 || checkedCommits === stream.commits.length) continue;
    checkedCommits = stream.commits.length;
    check(AT_REST, world);
    if (world.chaos !== NO_CHAOS && world.random.chance(FOLD_CHECK_CHANCE)) check(FOLD, world);
  }
  if (!userIsDone) throw new Violation("no stall", "a command was never answered");
}
