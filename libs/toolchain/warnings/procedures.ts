// Breaches of the calling convention: a procedure that forgets SAVE, and a call with no list to one that expects a list.
import { instructionWithOpcode } from "../../machine/instructions.js";
import { opcodeOf } from "../../machine/words.js";
import { callsOf, reachedFrom, targetOf } from "../../object/flow.js";
import { findEntry, sourceLineAt, spanAt } from "../../object/lookup.js";
import type { Link, SegmentObject } from "../../object/object.js";
import { doesFullSave, forgetsSave, listlessCalls } from "../../object/slips.js";
import type { PlacedStatement } from "../assembler/layout.js";
import type { Diagnostic, DiagnosticCollector } from "../diagnostics.js";

const NO_LIST = "this call passes no argument list, but its target does a full save, which follows a stale pointer";
const PASS_ONE = "pass its arguments, or () for an empty list; or begin the procedure with save noargs";

/** Where a link leads, if to this object. */
function offsetIn(object: SegmentObject, link: Link): number | undefined {
  const isNamed = link.segment === object.name && ["", object.segmentClass].includes(link.segmentClass);
  const symbol = link.symbol === "" ? 0 : findEntry(object, link.symbol);
  return isNamed && link.tag === 0 && symbol !== undefined ? symbol + link.addend : undefined;
}

function ownOffset(object: SegmentObject, target: number | Link | undefined): number | undefined {
  return typeof target === "object" ? offsetIn(object, target) : target;
}

/** `passed` are the procedures that are called by way of an argument. */
export function warnOfProcedures(
  object: SegmentObject,
  placed: PlacedStatement[],
  passed: number[],
  report: DiagnosticCollector,
): void {
  const spans = placed
    .filter(({ plan }) => plan.length > 0)
    .map(({ statement, offset, plan }) => ({ statement, offset, length: plan.length }));
  for (const { offset, target } of listlessCalls(object)) {
    const [start, statement] = [ownOffset(object, target), spanAt(spans, offset)?.statement];
    if (statement && start !== undefined && doesFullSave(object, start))
      report.warn(statement, statement.operandAt, NO_LIST, PASS_ONE);
  }
  const called = new Set([...passed, ...callsOf(object).flatMap(({ target }) => ownOffset(object, target) ?? [])]);
  const referrers = referrersOf(object);
  // An entry that another procedure transfers to, or passes as its error return, is a label within that procedure.
  const isJoinedAt = (start: number): boolean =>
    referrers.get(start)?.some((offset) => offset < start || !reachedFrom(object, start).has(offset)) ?? false;
  for (const start of new Set([...called, ...object.entries.map(({ offset }) => offset)])) {
    const statement = spanAt(spans, start)?.statement;
    if (!statement || !forgetsSave(object, start) || (!called.has(start) && isJoinedAt(start))) continue;
    const message = "this procedure comes to a return without a save, so it would take down its caller's frame";
    report.warn(statement, statement.operation?.at ?? 0, message, "begin it with save");
  }
}

/** By target, the instructions that transfer to it or take its address. */
function referrersOf(object: SegmentObject): Map<unknown, number[]> {
  const referrers = new Map<unknown, number[]>();
  for (const { offset } of object.relocations) {
    const kind = instructionWithOpcode(opcodeOf(object.words[offset]))?.operand;
    const target = kind === "transfer" || kind === "address" ? targetOf(object, offset) : undefined;
    if (target !== undefined && !referrers.get(target)?.push(offset)) referrers.set(target, [offset]);
  }
  return referrers;
}

/** What only shows when the files of a program are seen together. */
export function warningsBetween(objects: SegmentObject[]): Diagnostic[] {
  const named = new Map<string, SegmentObject[]>();
  for (const object of objects) named.set(object.name, [...(named.get(object.name) ?? []), object]);
  return objects.flatMap((caller) =>
    listlessCalls(caller).flatMap(({ offset, target }): Diagnostic | [] => {
      const callees = typeof target === "object" ? (named.get(target.segment) ?? []) : [];
      const start = callees.length === 1 && callees[0] !== caller ? offsetIn(callees[0], target as Link) : undefined;
      const source = sourceLineAt(caller, offset);
      if (start === undefined || !source || !doesFullSave(callees[0], start)) return [];
      const save = sourceLineAt(callees[0], start);
      const note = save && `the save is at ${save.file}:${save.line}`;
      const column = source.text.search(/\S/) + 1;
      return { severity: "warning", ...source, column, message: NO_LIST, hint: PASS_ONE, note };
    }),
  );
}
