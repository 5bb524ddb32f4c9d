// npm run simulate
import { Command, InvalidArgumentError } from "commander";
import { formatEventId } from "../../libs/events/writers.js";
import { simulate } from "./simulate.js";

function wholeNumber(text) {
  if (!/^\d{1,10}$/.test(text) || Number(text) >= 2 ** 32)
    throw new InvalidArgumentError("Give a whole number below 2^32.");
  return Number(text);
}

const options = new Command("npm run simulate --")
  .description("Runs the services' rules under seeded faults, and checks the design's invariants.")
  .option("--seeds <count>", "how many seeds to run", wholeNumber, 1000)
  .option("--from <seed>", "the first of them", wholeNumber, 1)
  .option("--seed <seed>", "run one seed, and print its set-up, its programs and its log", wholeNumber)
  .addHelpText("after", "\nExample:\n  npm run simulate -- --seeds 5000")
  .parse()
  .opts();

function show({ programs, setUp, world }) {
  console.log(JSON.stringify({ ...setUp, chaos: world.chaos }));
  for (const { sources } of programs.families) {
    for (const [name, source] of Object.entries(sources)) console.log(`\n; ${name}.asm\n${source}`);
  }
  const brief = (_key, value) => (Array.isArray(value) && value.length > 8 ? `${value.length} items` : value);
  for (const { sequence, events } of world.stream.commits) {
    for (const { id, cause, process, type, body } of events) {
      const why = cause ? formatEventId(cause) : "command";
      console.log(sequence, formatEventId(id), `(${why})`, process, type, JSON.stringify(body, brief).slice(0, 300));
    }
  }
}

const [first, count] = options.seed === undefined ? [options.from, options.seeds] : [options.seed, 1];
const totals = { events: 0 };
let failures = 0;
for (let seed = first; seed < first + count; seed++) {
  const result = await simulate(seed);
  if (options.seed !== undefined) show(result);
  const { failure, world } = result;
  const counts = { ...world.counts, events: world.stream.events.length };
  for (const [name, number] of Object.entries(counts)) totals[name] = (totals[name] ?? 0) + number;
  if (failure) console.log(`seed ${seed} fails: ${failure.invariant || count > 1 ? failure.message : failure.stack}`);
  if (failure) failures++;
  if ((seed - first + 1) % 500 === 0) console.error(`${seed - first + 1} of ${count} seeds`);
}
console.log(`${count - failures} of ${count} seeds passed`, totals);
if (failures > 0 && count > 1) console.log("To see one again: npm run simulate -- --seed SEED");
process.exitCode = failures > 0 ? 1 : 0;
