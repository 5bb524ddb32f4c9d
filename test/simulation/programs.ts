// Generates the families of processes for one seed, and what each process must print.
import { partsOf } from "../support/memory-system.js";
import { addSteps, deadlock } from "./steps.js";

/** The first procedure of one process, alone in its segment. */
class Code {
  lines = [];
  temporaries = ["r", "p(2)", "text(8)"];
  printed = [];

  constructor(family, generation) {
    Object.assign(this, { family, generation });
    this.name = this.freshName();
    family.procedures.push(this);
  }

  freshName() {
    return `${this.family.name}${++this.family.names}`;
  }

  add(...lines) {
    this.lines.push(...lines);
  }

  call(entry, list) {
    this.add(`call <sup>|[${entry}](${list})`);
  }

  /** Prints sp|r, which must by now hold this value. */
  prints(value) {
    this.call("print_dec", "sp|r");
    this.printed.push(String(value));
  }

  segment(source) {
    const name = this.freshName();
    this.family.sources[name] = source;
    return name;
  }

  /** A word of the frame that starts as zero. */
  temporary() {
    const name = this.freshName();
    this.temporaries.push(name);
    this.add(`stz sp|${name}`);
    return `sp|${name}`;
  }

  daughter() {
    return new Code(this.family, this.generation + 1);
  }

  /** Gives the word that will hold her id. */
  fork(daughter, list) {
    const id = this.temporary();
    this.call("fork", `${id}, <${daughter.name}>|[main]${list}`);
    return id;
  }

  get source() {
    return ["entry main", `temp ${this.temporaries.join(", ")}`, "main: save", ...this.lines, "return"].join("\n");
  }
}

function generateFamily(random, name) {
  const killable = random.chance(0.2);
  const family = { name, killable, names: 0, procedures: [], sources: {}, missing: {}, tallied: 0 };
  const first = new Code(family, 0);
  addSteps(first, random, random.between(1, 3));
  if (random.chance(0.1)) deadlock(first);
  for (const code of family.procedures) family.sources[code.name] = code.source;
  return { ...family, start: first.name, parts: partsOf(family.sources) };
}

/** Runs after all the others, and prints their common count. */
function auditor(families) {
  const family = { name: "z", names: 0, procedures: [], missing: {} };
  const code = new Code(family, 0);
  code.add("lda <tally>|[total]", "sta sp|r");
  code.prints(families.reduce((sum, { tallied }) => sum + tallied, 0));
  const sources = { [code.name]: code.source };
  return { ...family, sources, start: code.name, parts: partsOf(sources) };
}

/** A family's name is one letter, and starts the name of each of its segments. */
export function generatePrograms(random) {
  const families = [..."efg".slice(0, random.between(1, 3))].map((name) => generateFamily(random, name));
  return { families, last: auditor(families) };
}
