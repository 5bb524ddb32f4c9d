// What the first pass learns about a subprogram as a whole.

import type { ConstantList, SegmentClass, SegmentObject } from "../../object/object.js";
import type { DiagnosticCollector } from "../diagnostics.js";
import type { Expression } from "../syntax/expression.js";
import type { Operand } from "../syntax/operand.js";
import type { Statement } from "../syntax/statement.js";
import type { Token, Tokens } from "../syntax/tokens.js";
import { type Definition, Symbols } from "./symbols.js";

/** Reads the operand of a directive that stands at `offset`. */
export type OperandReader<Result> = (tokens: Tokens, unit: Subprogram, statement: Statement, offset: number) => Result;

export class Subprogram {
  readonly symbols: Symbols;
  segmentClass: SegmentClass = "pure";
  /** In the order declared. */
  readonly entries: { name: Token; statement: Statement }[] = [];
  readonly temporaries: { name: string; definition: Definition; length?: Expression }[] = [];
  readonly constantLists = new Map<string, ConstantList>();
  /** Their arguments as written, for the warnings. */
  readonly writtenLists = new Map<string, (Operand & { computed: boolean })[]>();
  /** The line of each `name` and `class`, which may be given once. */
  readonly declared = new Map<string, Statement>();
  /** The bases that some `ldcf` makes external. */
  readonly externalBases = new Set<number>();
  calls: SegmentObject["calls"] = "none";
  firstCall: Statement | undefined;
  readonly listlessReturns: number[] = [];
  /** The stretch of the frame in which every call builds its argument list. Its offset is known in the second pass. */
  readonly callArea = { offset: 0, length: 0 };

  constructor(
    public name: string,
    readonly report: DiagnosticCollector,
  ) {
    this.symbols = new Symbols(report);
  }
}
