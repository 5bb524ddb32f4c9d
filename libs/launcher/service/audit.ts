// Checks that the log is a service's only state: a fresh fold must equal what runs, and what a restart would give.
import { inspect } from "node:util";
import type { AuditResponse } from "../../protocol/ge636/v1/log.js";
import type { CommitLog } from "../../runtime/commit-log.js";
import type { InstanceState } from "../../runtime/instance-state.js";
import { Fold } from "../../runtime/recovery.js";
import type { ServiceShell } from "../../runtime/shell.js";
import type { SnapshotStore } from "../../runtime/snapshots.js";

export async function audit<State, Command>(
  log: CommitLog,
  shell: ServiceShell<State, Command>,
  snapshots: SnapshotStore | undefined,
): Promise<AuditResponse> {
  const { rules, writer } = shell.instance;
  const fresh = new Fold(log, rules, writer.partition);
  const differences: string[] = [];
  const compare = (what: string, instanceState: InstanceState<State>): void => {
    const difference = firstDifference(fresh.instanceState, instanceState, "");
    if (difference) differences.push(`${what} differs from the log at ${difference}`);
  };

  const cached = new Fold(log, rules, writer.partition);
  if (await cached.startFrom(snapshots)) {
    await fresh.advance(undefined, cached.sequence);
    compare("the snapshot", cached.instanceState);
  }
  // Most of the fold is done while the service works on, and only the last of it while it waits.
  await fresh.advance();
  await shell.whilePaused(async (sequence) => {
    await fresh.advance(undefined, sequence);
    compare("the running state", shell.instance.instanceState);
  });
  return { events: fresh.events, differences };
}

/** The path to the first point where two pieces of plain data differ, with both values. Absent equals undefined. */
export function firstDifference(logged: unknown, actual: unknown, path: string): string | undefined {
  if (logged === actual || Object.is(logged, actual)) return undefined;
  if (typeof logged !== "object" || typeof actual !== "object" || !logged || !actual) {
    const show = (value: unknown): string => inspect(value, { depth: 0, maxArrayLength: 4, breakLength: Infinity });
    return `${path.slice(1)}: ${show(actual)}, where the log gives ${show(logged)}`;
  }
  if (ArrayBuffer.isView(logged) && ArrayBuffer.isView(actual) && bytesOf(logged).equals(bytesOf(actual)))
    return undefined;
  const [left, right] = [partsOf(logged), partsOf(actual)];
  for (const key of new Set([...left.keys(), ...right.keys()])) {
    const difference = firstDifference(left.get(key), right.get(key), `${path}.${String(key)}`);
    if (difference) return difference;
  }
  return undefined;
}

function bytesOf(view: ArrayBufferView): Buffer {
  return Buffer.from(view.buffer, view.byteOffset, view.byteLength);
}

function partsOf(value: object): Map<unknown, unknown> {
  if (value instanceof Map) return value;
  return new Map(Object.entries(value instanceof Set ? [...value] : value));
}
