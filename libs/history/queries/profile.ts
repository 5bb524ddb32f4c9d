// Where a history's instructions and faults went, procedure by procedure. Every instruction is counted.
import { TRANSFER_NUMBERS } from "../../machine/contract.js";
import { Cursor } from "../replay/cursor.js";
import type { History } from "../replay/history.js";
import { Yielder } from "../replay/yielder.js";
import type { CallNode, CallStack } from "./call-stack.js";
import type { ConventionCounts, FaultCounts, ProcedureProfile } from "./code.js";
import { Profiler } from "./profiler.js";

export type { CallNode, ConventionCounts, FaultCounts, ProcedureProfile };

export interface Profile {
  process: number;
  /** The procedures' own add up to this. A what-if's leave out the `from` that its original ran. */
  instructions: number;
  from: number;
  faults: FaultCounts;
  conventions: ConventionCounts;
  /** Most own instructions first. `name` is unique among them, such as "fact:fact". */
  procedures: (ProcedureProfile & { name: string })[];
  /** Each stack of calls once, a parent before its children. */
  tree: CallNode[];
  /** There were too many stacks, so some count with their callers in `tree`. `procedures` is exact all the same. */
  isTreeCut: boolean;
}

export interface ProfileOptions {
  /** Makes it throw the signal's reason. */
  signal?: AbortSignal;
}

const LOGGED_TRANSFERS = 2 ** 16;

export async function profile(history: History, { signal }: ProfileOptions = {}): Promise<Profile> {
  const { start, end, marks } = history;
  const cursor = new Cursor(history.timeline, start);
  const { image } = cursor;
  const profiler = new Profiler(image, history.blobs);
  const transfers = { records: new Int32Array(LOGGED_TRANSFERS * TRANSFER_NUMBERS), length: 0 };
  const faults: FaultCounts = { linkage: 0, segment: 0, page: 0 };
  const yielder = new Yielder(signal);
  for (let marked = 0; ; ) {
    for (; marked < marks.length && marks[marked].point.step <= cursor.point.step; marked++) {
      const { kind } = marks[marked];
      if (kind !== "linkage" && kind !== "segment" && kind !== "page") continue;
      faults[kind]++;
      profiler.stack.top.procedure.profile.faults[kind]++;
    }
    if (yielder.due) await yielder.yield();
    signal?.throwIfAborted();
    if (!cursor.isBefore(end)) break;
    const { pbr, ic } = image.registers;
    transfers.length = 0;
    const { ran } = cursor.move(end, { transfers });
    if (ran) profiler.follow(pbr, ic, ran.count, transfers);
    else profiler.descriptorsChanged();
  }

  const { stack, codes } = profiler;
  while (stack.depth > 0) stack.leave();
  const conventions = { call: 0, save: 0, return: 0, lists: 0 };
  for (const { code } of codes.values()) code.addConventions(conventions);
  const all = [...codes.values()]
    .flatMap(({ procedures }) => Object.values(procedures).flatMap((procedure) => procedure?.profile ?? []))
    .sort((one, other) => other.instructions - one.instructions);
  return {
    process: history.process,
    instructions: stack.count,
    from: start.instructions,
    faults,
    conventions,
    procedures: withNames(all),
    tree: treeOf(stack, all),
    isTreeCut: stack.isCut,
  };
}

function treeOf({ nodes }: CallStack, procedures: ProcedureProfile[]): CallNode[] {
  const procedureIndexes = new Map(procedures.map((procedure, at) => [procedure, at]));
  const nodeIndexes = new Map(nodes.map((node, at) => [node, at]));
  const tree = nodes.map(({ procedure, parent, calls, instructions }) => ({
    procedure: (procedure && procedureIndexes.get(procedure.profile)) ?? -1,
    parent: (parent && nodeIndexes.get(parent)) ?? -1,
    calls,
    instructions,
    inclusive: instructions,
  }));
  for (const node of tree.toReversed()) if (node.parent >= 0) tree[node.parent].inclusive += node.inclusive;
  return tree;
}

/** Where "segment:entry" would be the name of several, whatever differs among them is added. */
function withNames(procedures: ProcedureProfile[]): Profile["procedures"] {
  const groups = new Map<string, ProcedureProfile[]>();
  const plainName = ({ segment, entry }: ProcedureProfile): string => `${segment}:${entry}`;
  for (const each of procedures) groups.set(plainName(each), [...(groups.get(plainName(each)) ?? []), each]);
  const taken = new Map<string, number>();
  return procedures.map((procedure) => {
    const rivals = groups.get(plainName(procedure)) ?? [];
    const marks = (["part", "segmentClass", "version"] as const)
      .filter((field) => procedure[field] !== undefined && rivals.some((each) => each[field] !== procedure[field]))
      .map((field) => (field === "version" ? `v${procedure.version}` : procedure[field]));
    const name = plainName(procedure) + (marks.length > 0 ? `(${marks.join(",")})` : "");
    const turn = (taken.get(name) ?? 0) + 1;
    taken.set(name, turn);
    return { name: turn > 1 ? `${name}#${turn}` : name, ...procedure };
  });
}

/** The lines that flame-graph tools read, such as "main:main;fact:fact 130": a stack, and its own instructions. */
export function* foldedStacks({ procedures, tree }: Profile): Generator<string> {
  for (const node of tree) {
    if (node.instructions === 0) continue;
    const names: string[] = [];
    for (let at: CallNode | undefined = node; at; at = tree[at.parent]) names.push(procedures[at.procedure].name);
    yield `${names.reverse().join(";")} ${node.instructions}`;
  }
}
