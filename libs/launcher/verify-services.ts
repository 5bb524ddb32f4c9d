// Checks every service's state against the log.
import { writerName } from "../events/writers.js";
import { ShellServiceDefinition } from "../protocol/ge636/v1/log.js";
import type { System } from "../runtime/system.js";

export interface ServiceVerdict {
  /** Such as "cpu0". */
  writer: string;
  /** How many of its events were folded. */
  events: number;
  /** For a person. None means that it passed. */
  differences: string[];
}

/** Has each instance fold its events afresh, and compare the result with its running state and its snapshot. */
export async function verifyServices(system: System): Promise<ServiceVerdict[]> {
  const verdicts: ServiceVerdict[] = [];
  for (const { service, partition } of await system.health()) {
    const writer = { service, partition };
    verdicts.push({ writer: writerName(writer), ...(await system.call(writer, ShellServiceDefinition, "audit", {})) });
  }
  return verdicts;
}
