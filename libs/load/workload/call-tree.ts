// The links that one generated program takes: who refers to whom, chosen from a seed.
import type { Random } from "../../util/random.js";
import type { Scenario } from "../scenario/scenario.js";

/** The target of one link. */
export interface Callee {
  /** 0 is the most popular. */
  library: number;
  callees: Callee[];
}

/** A linkage section reaches about 8,000 links, so past this many main hands the rest to its first callees. */
const LINKS_OF_MAIN = 4_000;
const LINKS_HANDED_TO_EACH = 100;

/** What main refers to. Main and its callees, at every depth, refer to exactly `links` in all. */
export function callTree(scenario: Scenario, links: number, random: Random): Callee[] {
  const linksOfMain = Math.ceil((LINKS_OF_MAIN * links) / scenario.links);
  const { callDepth, fanOut } = scenario;
  const libraries = chooseLibraries({ ...scenario, links }, random);
  const grow = (depth: number): Callee => {
    const callee: Callee = { library: libraries.pop() as number, callees: [] };
    while (depth < callDepth && callee.callees.length < fanOut && libraries.length > 0) {
      callee.callees.push(grow(depth + 1));
    }
    return callee;
  };
  const roots: Callee[] = [];
  while (libraries.length > 0) roots.push(grow(1));
  for (const [at, extra] of roots.splice(linksOfMain).entries()) {
    roots[Math.floor(at / LINKS_HANDED_TO_EACH)].callees.push(extra);
  }
  return roots;
}

/** Evenly spaced draws from the Zipf distribution, so each library gets its share to within one link. Shuffled. */
function chooseLibraries({ segments, links, skew }: Scenario, random: Random): number[] {
  const weights = Array.from({ length: segments }, (_, rank) => (rank + 1) ** -skew);
  const step = weights.reduce((sum, weight) => sum + weight) / links;
  const offset = random.fraction();
  const chosen: number[] = [];
  let library = 0;
  let reached = weights[0];
  for (let link = 0; link < links; link++) {
    while (reached <= (link + offset) * step && library < segments - 1) reached += weights[++library];
    chosen.push(library);
  }
  return random.shuffle(chosen);
}
