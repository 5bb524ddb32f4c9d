// The assembly source of a generated workload: main programs, and the libraries that they link to.
//
// Main points ap at a word of its stack, and everything it links to adds a value there. The calls pass no list, so ap
// stays as it is. With the right sum main returns, which takes no link; with a wrong one it exits with WRONG_SUM.
import { Random } from "../../util/random.js";
import { programCount, type Scenario, usedLinks } from "../scenario/scenario.js";
import { type Callee, callTree } from "./call-tree.js";

export const WRONG_SUM = 99;
export const BOUND_LIBRARY = "library";

export interface Source {
  name: string;
  text: string;
}

export interface Sources {
  mains: (Source & { /** How many links a process uses, from start to end. */ links: number })[];
  libraries: Source[];
  /** The most popular library again, with other values: what an upgrade installs. */
  replacement: Source;
}

interface Entry {
  value: number;
  /** Absent for a word that is read and not called. */
  body?: string[];
}

/** What each entry of the replacement is worth more. */
const RAISE = 1;

export function generateSources(scenario: Scenario): Sources {
  const libraries = new Libraries(scenario);
  const mains = Array.from({ length: programCount(scenario) }, (_, number) => libraries.generateMain(number));
  return {
    mains,
    libraries: libraries.entries.map((_, library) => libraries.source(library, 0)),
    replacement: libraries.source(0, RAISE),
  };
}

const libraryName = (library: number): string => `lib${library + 1}`;
const line = (operation: string, operand = "", label = ""): string =>
  `${(label ? `${label}:` : "").padEnd(11)} ${operation.padEnd(7)} ${operand}`.trimEnd();

/** One main program, as it is being written. */
interface MainProgram {
  number: number;
  sum: number;
  /** Its references to the library that an upgrade replaces. */
  raised: number;
  links: number;
  leavesUsed: number[];
}

class Libraries {
  readonly entries: Map<string, Entry>[];
  private readonly random: Random;

  constructor(private readonly scenario: Scenario) {
    this.entries = Array.from({ length: scenario.segments }, () => new Map());
    this.random = new Random(scenario.seed);
  }

  /** Writes a main program, and adds the entries that it needs to the libraries. */
  generateMain(number: number): Sources["mains"][number] {
    const { bound, upgrade } = this.scenario;
    const program: MainProgram = { number, sum: 0, raised: 0, links: 0, leavesUsed: this.entries.map(() => 0) };
    const roots = callTree(this.scenario, usedLinks(this.scenario), this.random);
    const references = roots.flatMap((root) => this.refer(root, program, bound));
    // The binder resolves what the libraries ask of one another.
    const links = bound ? roots.length : program.links;
    const { sum, raised } = program;
    const unusedLinks = this.scenario.links - usedLinks(this.scenario);
    const unusedRoots = unusedLinks > 0 ? callTree(this.scenario, unusedLinks, this.random) : [];
    const neverRun = unusedRoots.flatMap((root) => this.refer(root, program, bound));
    const text =
      mainSource(references, sum, upgrade ? sum + raised * RAISE : undefined) +
      neverRun.map((each) => `${each}\n`).join("");
    // An upgrade takes every link twice, and one to <sup>↑[pause].
    return { name: `main${number + 1}`, text, links: upgrade ? 2 * links + 1 : links };
  }

  source(library: number, raise: number): Source {
    const lines = [...this.entries[library]].flatMap(([name, { value, body }]) => [
      line("entry", name),
      ...(body
        ? [
            line("save", "noargs", name),
            line("lda", `${value + raise},dl`),
            line("asa", "ap↑0"),
            ...body,
            line("return"),
          ]
        : [line("dec", String(value + raise), name)]),
    ]);
    return { name: libraryName(library), text: `${[...lines, line("dec", "0")].join("\n")}\n` };
  }

  /** Gives the lines that use a callee. Each goes to an entry that this program uses nowhere else, so each is a link. */
  private refer({ library, callees }: Callee, program: MainProgram, throughBound: boolean): string[] {
    // Entries that call nothing serve every program.
    const name =
      callees.length > 0
        ? `p${program.number + 1}n${program.links}`
        : `s${library + 1}e${program.leavesUsed[library]++}`;
    program.links++;
    const entries = this.entries[library];
    const entry = entries.get(name) ?? { value: 1 + this.random.below(100_000) };
    entries.set(name, entry);
    program.sum += entry.value;
    if (library === 0) program.raised++;
    const target = `<${throughBound ? BOUND_LIBRARY : libraryName(library)}>↑[${name}]`;
    if (callees.length === 0 && this.scenario.callDepth === 0) return [line("lda", target), line("asa", "ap↑0")];
    entry.body = callees.flatMap((callee) => this.refer(callee, program, false));
    return [line("call", target)];
  }
}

function mainSource(references: string[], sum: number, sumAfterUpgrade: number | undefined): string {
  const check = (expected: number): string[] => [line("tsx1", "addup"), line("cmpa", `=${expected}`)];
  const passes =
    sumAfterUpgrade === undefined
      ? check(sum)
      : [
          "; A process that starts after the upgrade sees the new library at once. After unsnapping, every process must.",
          ...check(sum),
          line("tze", "linked"),
          line("cmpa", `=${sumAfterUpgrade}`),
          line("tnz", "wrong"),
          line("call", "<sup>↑[pause]()", "linked"),
          ...check(sumAfterUpgrade),
        ];
  return `${[
    line("entry", "main"),
    line("temp", "sum"),
    line("save", "", "main"),
    ...passes,
    line("tnz", "wrong"),
    line("return"),
    line("call", `<sup>↑[exit](=${WRONG_SUM})`, "wrong"),
    line("stz", "sp↑sum", "addup"),
    line("eapap", "sp↑sum"),
    ...references,
    line("lda", "sp↑sum"),
    line("tra", "0,1"),
  ].join("\n")}\n`;
}
