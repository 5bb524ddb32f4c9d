// A history's profile, kept so that zooming and downloading do not run the history again.
import { type CallNode, foldedStacks, type Profile, profile } from "../../../libs/history/queries/profile.js";
import type { History } from "../../../libs/history/replay/history.js";
import { comparePoints, type Point } from "../../../libs/history/replay/point.js";
import { FIGURE_ROWS, FOLDED_BYTES, LISTED_ROWS } from "../../../libs/limits.js";
import { HttpError } from "../http-errors.js";
import type { FlameFrame, ProfileAnswer } from "../schemas/queries.js";

type Procedure = Profile["procedures"][number];
type Frame = CallNode & { isRecursive: boolean };

export class Profiles {
  private readonly kept = new WeakMap<History, ProfileView>();

  async of(history: History, signal: AbortSignal): Promise<ProfileView> {
    const { end } = history;
    const kept = this.kept.get(history);
    if (kept && comparePoints(kept.end, end) === 0) return kept;
    const view = new ProfileView(await profile(history, { signal }), end);
    this.kept.set(history, view);
    return view;
  }
}

class ProfileView {
  private readonly frames: Frame[];

  constructor(
    private readonly profile: Profile,
    readonly end: Point,
  ) {
    this.frames = mergeRecursion(profile.tree);
  }

  /** @param zoom a frame's id, which is its index; by default the whole graph is meant. */
  zoomedTo(zoom: number | undefined): ProfileAnswer {
    const { frames } = this;
    const { instructions, faults, conventions, procedures, isTreeCut } = this.profile;
    if (zoom !== undefined && !frames[zoom]) throw new HttpError(404, `the profile has no frame ${zoom}`);
    const beneath = new Set<number>();
    for (const [id, { parent }] of frames.entries()) {
      if (zoom === undefined || id === zoom || beneath.has(parent)) beneath.add(id);
    }
    const callers: number[] = [];
    for (let id = frames[zoom ?? -1]?.parent ?? -1; id >= 0 && callers.length < FIGURE_ROWS; id = frames[id].parent) {
      callers.unshift(id);
    }
    // The sort is stable, so a caller stays before a frame that is as wide.
    const widest = [...beneath].sort((one, other) => frames[other].inclusive - frames[one].inclusive);
    return {
      instructions,
      to: this.end.instructions,
      faults,
      conventions,
      procedureCount: procedures.length,
      procedures: procedures.slice(0, LISTED_ROWS).map((each) => {
        const { name, calls, instructions, inclusive, faults } = each;
        return { name, ...searchFor(each), calls, instructions, inclusive, faults };
      }),
      callers: callers.map((id) => this.frame(id)),
      frameCount: beneath.size,
      frames: widest.slice(0, LISTED_ROWS).map((id) => this.frame(id)),
      isTreeCut,
      stacksFit: foldedBytes(this.profile) <= FOLDED_BYTES,
    };
  }

  /** Each line repeats its whole stack, so the file grows with the square of a recursion's depth. */
  stacks(merged: boolean): AsyncIterable<Uint8Array> {
    const chosen = merged ? { ...this.profile, tree: this.frames } : this.profile;
    if (foldedBytes(chosen) <= FOLDED_BYTES) return encodedLines(foldedStacks(chosen));
    const limit = `${FOLDED_BYTES / 2 ** 20} MiB, which is the console's limit`;
    throw new HttpError(422, `the stacks come to over ${limit}; use ge636 profile --format folded`);
  }

  private frame(id: number): FlameFrame {
    const { procedure: index, ...counts } = this.frames[id];
    const procedure = this.profile.procedures[index];
    return { id, name: procedure.name, ...searchFor(procedure), ...counts };
  }
}

/** A call of a procedure that is already on the stack counts with that frame, so no stack has a procedure twice. */
function mergeRecursion(tree: CallNode[]): Frame[] {
  const frames: Frame[] = [];
  const frameOfNode: number[] = [];
  const callees = new Map<string, number>();
  const calleeOf = (parent: number, procedure: number): number => {
    const cycle: Frame[] = [];
    for (let id = parent; id >= 0; id = frames[id].parent) {
      cycle.push(frames[id]);
      if (frames[id].procedure !== procedure) continue;
      for (const frame of cycle) frame.isRecursive = true;
      return id;
    }
    return frames.push({ procedure, parent, calls: 0, instructions: 0, inclusive: 0, isRecursive: false }) - 1;
  };
  for (const { procedure, parent, calls, instructions } of tree) {
    const caller = frameOfNode[parent] ?? -1;
    const key = `${caller} ${procedure}`;
    const id = callees.get(key) ?? calleeOf(caller, procedure);
    callees.set(key, id);
    frameOfNode.push(id);
    frames[id].calls += calls;
    frames[id].instructions += instructions;
  }
  for (const frame of frames.toReversed()) {
    frame.inclusive += frame.instructions;
    if (frame.parent >= 0) frames[frame.parent].inclusive += frame.inclusive;
  }
  return frames;
}

function searchFor({ segment, part, entry }: Procedure): Pick<FlameFrame, "find" | "place"> {
  const isReturnedTo = segment === "sup" && (entry === "finish" || entry === "computed");
  // One that has no label of its own is named by a number, or by a distance from a label.
  const place = `<${part ?? segment}>↑${entry.replace(/^[a-z_][\w.]*/, "[$&]")}`;
  return { find: isReturnedTo ? "reaches" : "calls", place };
}

function foldedBytes({ procedures, tree }: Profile): number {
  const nameBytes = procedures.map(({ name }) => new TextEncoder().encode(name).length);
  const stackBytes: number[] = [];
  let bytes = 0;
  for (const [at, { procedure, parent, instructions }] of tree.entries()) {
    stackBytes[at] = (stackBytes[parent] ?? 0) + nameBytes[procedure] + 1;
    if (instructions > 0) bytes += stackBytes[at] + `${instructions}\n`.length;
  }
  return bytes;
}

async function* encodedLines(lines: Iterable<string>): AsyncIterable<Uint8Array> {
  const encoder = new TextEncoder();
  for (const line of lines) yield encoder.encode(`${line}\n`);
}
