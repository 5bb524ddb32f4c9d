// The calls in progress as the profiler follows them, and the tree of all the stacks that it has seen.
import { PROFILE_STACKS } from "../../limits.js";
import type { Code, ProcedureProfile } from "./code.js";

/** One stack of calls: a box of a flame graph. */
export interface CallNode {
  /** Indexes into the profile's `procedures` and its `tree`. The root's parent is -1. */
  procedure: number;
  parent: number;
  calls: number;
  instructions: number;
  inclusive: number;
}

export class Procedure {
  /** How many calls of it are in progress, and the count at which the outermost began. */
  depth = 0;
  since = 0;

  constructor(
    readonly code: Code,
    readonly offset: number,
    readonly hasSave: boolean,
    readonly profile: ProcedureProfile,
  ) {}
}

export class StackNode {
  calls = 0;
  instructions = 0;
  children: Map<Procedure, StackNode> | undefined;
  /** Most calls are the same as the one before. */
  lastChild: StackNode | undefined;

  constructor(
    readonly procedure: Procedure | undefined,
    readonly parent: StackNode | undefined,
  ) {}
}

export interface Call {
  procedure: Procedure;
  node: StackNode;
  /** sp as it was called, and where its frame starts or would. */
  callerSp: number;
  frame: number;
}

export class CallStack {
  /** Parents come before their children. */
  readonly nodes: StackNode[] = [];
  /** Whether some stacks were not kept, and count with the longest part of them that was. */
  isCut = false;
  depth = 0;
  /** The innermost call. The first is never left, since some procedure must own each instruction. */
  top!: Call;
  /** Instructions so far. */
  count = 0;
  private readonly root = new StackNode(undefined, undefined);
  /** Those past `depth` are kept for use again. */
  private readonly calls: Call[] = [];

  ran(instructions: number): void {
    this.count += instructions;
    this.top.node.instructions += instructions;
    this.top.procedure.profile.instructions += instructions;
  }

  /** @param calls 0 for one that was in progress when the history began. */
  enter(procedure: Procedure, callerSp: number, frame: number, calls = 1): void {
    const parent = this.depth > 0 ? this.top.node : this.root;
    const node = parent.lastChild?.procedure === procedure ? parent.lastChild : this.childOf(parent, procedure);
    if (node !== parent) node.calls += calls;
    procedure.profile.calls += calls;
    if (procedure.depth++ === 0) procedure.since = this.count;
    if (this.depth === this.calls.length) this.calls.push({ procedure, node, callerSp, frame });
    const call = this.calls[this.depth++];
    call.procedure = procedure;
    call.node = node;
    call.callerSp = callerSp;
    call.frame = frame;
    this.top = call;
  }

  leave(): void {
    const { procedure } = this.calls[--this.depth];
    if (--procedure.depth === 0) procedure.profile.inclusive += this.count - procedure.since;
    if (this.depth > 0) this.top = this.calls[this.depth - 1];
  }

  /** The call that made the innermost one. */
  get caller(): Call | undefined {
    return this.calls[this.depth - 2];
  }

  /** Leaves an earlier call of a procedure that made no frame, and whose return point has since been written over. */
  leaveAbandoned(procedure: Procedure, sp: number): void {
    for (let at = this.depth - 1; at > 0 && this.calls[at].callerSp === sp; at--) {
      if (this.calls[at].procedure === procedure) while (this.depth > at) this.leave();
    }
  }

  private childOf(parent: StackNode, procedure: Procedure): StackNode {
    let child = parent.children?.get(procedure);
    if (!child && this.nodes.length >= PROFILE_STACKS && parent !== this.root) {
      this.isCut = true;
      return parent;
    }
    if (!child) {
      child = new StackNode(procedure, parent === this.root ? undefined : parent);
      parent.children = (parent.children ?? new Map()).set(procedure, child);
      this.nodes.push(child);
    }
    parent.lastChild = child;
    return child;
  }
}
