// A segment's code as the profiler reads it, with a count of the times that each word ran.
import type { Segment } from "../../events/messages.js";
import { instructionWithOpcode } from "../../machine/instructions.js";
import { TAG } from "../../machine/tags.js";
import { opcodeOf, tagOf } from "../../machine/words.js";
import { wordOf } from "../../object/frames.js";
import { labelAt, partAt, procedureStart } from "../../object/lookup.js";
import type { SegmentObject } from "../../object/object.js";
import { ROLE, rolesOf } from "../names/conventions.js";

export interface FaultCounts {
  linkage: number;
  segment: number;
  page: number;
}

/** Instructions, by what they do for the memo's conventions. */
export interface ConventionCounts {
  call: number;
  save: number;
  return: number;
  lists: number;
}

export interface ProcedureProfile {
  /** The segment's proper name, and the label that was called. */
  segment: string;
  entry: string;
  /** These tell apart procedures of one name: the segment's class and version, and the part of a bound one. */
  segmentClass: string;
  version: number;
  part?: string;
  /** Such as "fact.asm:3". */
  source?: string;
  calls: number;
  /** Its own, with those of its `tsx` routines. */
  instructions: number;
  /** With all that it called. A recursive call's count only once. */
  inclusive: number;
  faults: FaultCounts;
}

const [TRA, RTCD] = ["tra", "rtcd"].map((mnemonic) => opcodeOf(wordOf(mnemonic, undefined, 0)));

/** Whether a transfer to another segment's entry leaves it to return in the place of the procedure that transfers. */
export function isTailCall(word: number): boolean {
  const instruction = instructionWithOpcode(opcodeOf(word));
  return instruction?.operand === "transfer" && !/^(tsx|tsb|rtcd|ret)/i.test(instruction.spelling);
}

/** What matters of a word that transfers control. */
export const EXIT = { other: 0, call: 1, return: 2, indirect: 3 } as const;

export class Code {
  readonly roles: Uint8Array;
  readonly exits: Uint8Array;
  /** From each word, the offset of the next call or return, which is not logged if it happens to go to the next word. */
  readonly nextExit: Int32Array;
  /** One more where a run of words starts, and one less after it, so the sum up to a word is how often it ran. */
  readonly runs: Float64Array;
  /** T, as it is now. */
  frameWords = 0;

  constructor(
    readonly segment: Segment,
    readonly object: SegmentObject,
  ) {
    const { words } = object;
    this.roles = rolesOf(object);
    this.runs = new Float64Array(words.length + 1);
    this.exits = new Uint8Array(words.length);
    this.nextExit = new Int32Array(words.length);
    for (let at = words.length - 1, next = 2 ** 30; at >= 0; at--) {
      const opcode = opcodeOf(words[at]);
      if (this.roles[at] === ROLE.transfer) this.exits[at] = EXIT.call;
      else if (opcode === RTCD) this.exits[at] = EXIT.return;
      else if (tagOf(words[at]) >= TAG.RI || instructionWithOpcode(opcode)?.operand !== "transfer")
        this.exits[at] = EXIT.indirect;
      const leadsToSave = this.roles[at + 1] === ROLE.saveStart && labelAt(object, at + 1)?.distance === 0;
      if (opcode === RTCD || leadsToSave || (opcode === TRA && this.exits[at] === EXIT.call)) next = at;
      this.nextExit[at] = next;
    }
  }

  isEntry(offset: number): boolean {
    return this.object.entries.some((entry) => entry.offset === offset);
  }

  /** Where the procedure that holds a word starts, as a traceback sees it. */
  startOf(offset: number): number {
    return procedureStart(this.object, offset) ?? offset;
  }

  /** The procedure that starts at a word, with nothing counted. */
  describe(offset: number): ProcedureProfile {
    const { object, segment } = this;
    const label = labelAt(object, offset);
    const near = label && (label.distance === 0 ? label.name : `${label.name}+${label.distance}`);
    const entry = object.entries.find((each) => each.offset === offset)?.name ?? near ?? String(offset);
    const span = object.lines.findLast((each) => each.offset <= offset);
    return {
      segment: segment.name,
      entry,
      segmentClass: segment.segmentClass,
      version: segment.version,
      part: partAt(object, offset)?.name,
      source: span && segment.directory ? `${object.sources[span.source].name}:${span.line}` : undefined,
      calls: 0,
      instructions: 0,
      inclusive: 0,
      faults: { linkage: 0, segment: 0, page: 0 },
    };
  }

  addConventions(counts: ConventionCounts): void {
    let times = 0;
    for (const [at, role] of this.roles.entries()) {
      times += this.runs[at];
      if (role >= ROLE.returnStart) counts.return += times;
      else if (role >= ROLE.saveStart) counts.save += times;
      else if (role >= ROLE.call) counts.call += times;
      else if (role === ROLE.list) counts.lists += times;
    }
  }
}
