// What the command line, the gateway and the load generator ask of a running system.

import type { Blobs } from "../events/blobs.js";
import type { Configuration, Counts, Settings, Version, Whole } from "../events/messages.js";
import type { RequestOf, ResponseOf } from "../events/service.js";
import { partitionOf, type Writer } from "../events/writers.js";
import { type Image, imageFrom } from "../image/image.js";
import { settingsFor } from "../image/settings.js";
import { SUPERVISOR_SOURCE } from "../image/supervisor/source.js";
import { findEntry } from "../object/lookup.js";
import type { SegmentObject } from "../object/object.js";
import { decodeObject, encodeObject } from "../object/object-file.js";
import * as api from "../protocol/ge636/v1/services.js";
import type { System } from "../runtime/system.js";
import { assemble } from "../toolchain/assembler/assembler.js";
import { mapConcurrently } from "../util/concurrency.js";
import { UserError } from "../util/errors.js";
import { nearest } from "../util/spelling.js";

type Directory = typeof api.DirectoryServiceDefinition;
type Processes = typeof api.ProcessServiceDefinition;

export type Launch = Whole<api.Launch>;
export type ProcessSummary = Whole<api.ProcessSummary>;
export type DirectoryEntry = Whole<api.DirectoryEntry>;
export type CoreSummary = Whole<api.CoreSummary>;

export interface ProgramPart {
  /** Relative to where the program is installed; "" for there. */
  directory: string;
  object: SegmentObject;
}

/** How many blobs are sent or fetched at once. */
const BLOBS_IN_FLIGHT = 32;

const single = (service: Writer["service"]): Writer => ({ service, partition: 0 });

export class Client {
  private supervisor: Promise<Version> | undefined;

  constructor(readonly system: System) {}

  directory<Method extends keyof Directory["methods"]>(
    method: Method,
    request: Partial<RequestOf<Directory, Method>>,
  ): Promise<ResponseOf<Directory, Method>> {
    return this.system.call(single("directory"), api.DirectoryServiceDefinition, method, request);
  }

  process<Method extends keyof Processes["methods"]>(
    method: Method,
    request: Partial<RequestOf<Processes, Method>>,
  ): Promise<ResponseOf<Processes, Method>> {
    return this.system.call(single("process"), api.ProcessServiceDefinition, method, request);
  }

  async configuration(): Promise<Configuration> {
    const configuration = { corePages: 0, pageWords: 0, cpus: 0, replacement: "" };
    return (await this.process("configure", { configuration })).configuration;
  }

  /** All or none. Without a directory, into a fresh one under /runs. The versions are in the order of the parts. */
  async install(parts: ProgramPart[], directory = ""): Promise<{ directory: string; versions: Version[] }> {
    const segments = await mapConcurrently(parts, BLOBS_IN_FLIGHT, (part) => this.store(part));
    return this.directory("install", { directory, segments });
  }

  /**
   * How to start a process in an installed segment.
   * @param entry by default the segment's first.
   */
  async launchFor(first: Version, entry: string, settings: Partial<Settings>): Promise<Launch> {
    const object = await this.object(first);
    if (!object || (first.segmentClass !== "pure" && first.segmentClass !== "impure")) {
      throw new UserError(
        `a process cannot start in "${first.name}": it is a ${first.segmentClass} segment, not a procedure`,
      );
    }
    const name = entry.toLowerCase() || object.start;
    if (!name) throw new UserError(`"${first.name}" has nowhere to start: declare a label with "entry"`);
    const firstOffset = findEntry(object, name);
    if (firstOffset === undefined) {
      const near = nearest(
        name,
        object.entries.map((each) => each.name),
      );
      throw new UserError(`"${first.name}" has no entry named "${name}"${near ? `; did you mean "${near}"?` : ""}`);
    }
    return { name: `${first.name}:${name}`, settings: settingsFor(settings), first, firstOffset };
  }

  /** Gives the new processes' ids. */
  async start(launches: Launch[]): Promise<number[]> {
    this.supervisor ??= this.storeSupervisor().catch((error) => {
      this.supervisor = undefined;
      throw error;
    });
    return (await this.process("start", { launches, supervisor: await this.supervisor })).processes;
  }

  /** Every live process and the latest that ended, or one family, with running processes' counts brought up to date. */
  async processes(familyOf = 0): Promise<ProcessSummary[]> {
    const { processes } = await this.process("listProcesses", { familyOf });
    const running = processes.some((each) => each.state === "running" || each.state === "waiting");
    const answers = running
      ? await this.eachPartition("cpu", (cpu) => this.system.call(cpu, api.CpuServiceDefinition, "listCounts", {}))
      : [];
    const counts: Record<number, Counts> = Object.assign({}, ...answers.map((answer) => answer.counts));
    return processes.map((each) => ({ ...each, counts: counts[each.id] ?? each.counts }));
  }

  /** A live or suspended process as its CPU has it now, with the blobs it needs. */
  async image(process: number): Promise<{ image: Image; blobs: Blobs } | undefined> {
    const cpu: Writer = { service: "cpu", partition: partitionOf(process, (await this.configuration()).cpus) };
    const { image } = await this.system.call(cpu, api.CpuServiceDefinition, "getImage", { process });
    if (!image) return undefined;
    const hashes = [...new Set(image.segments.map((segment) => segment.blob))].filter(Boolean);
    const blobs = await mapConcurrently(
      hashes,
      BLOBS_IN_FLIGHT,
      async (hash) => [hash, await this.system.log.getBlob(hash)] as const,
    );
    return { image: imageFrom(image), blobs: new Map(blobs) };
  }

  async cores(maxFrames: number): Promise<CoreSummary[]> {
    return (await this.system.call(single("pager"), api.PagerServiceDefinition, "listCores", { maxFrames })).cores;
  }

  /** For each core, how many processes have each segment connected, by its id. */
  async sharing(): Promise<Record<string, number>[]> {
    const ask = (linker: Writer) => this.system.call(linker, api.LinkerServiceDefinition, "listSharing", {});
    return (await this.eachPartition("linker", ask)).map((answer) => answer.processes);
  }

  async object(version: Version): Promise<SegmentObject | undefined> {
    return version.blob ? decodeObject(await this.system.log.getBlob(version.blob)) : undefined;
  }

  /** A writable segment's current content, and the processes that may have newer words in pages they hold. */
  async currentWords(version: Version): Promise<{ words: Float64Array; writers: number[] }> {
    const file = await this.system.call(single("pager"), api.PagerServiceDefinition, "readFile", { version });
    const words = new Float64Array(file.length);
    for (const run of file.words) words.set(run.values, run.offset);
    return { words, writers: file.writers };
  }

  private async eachPartition<Answer>(
    service: "cpu" | "linker",
    ask: (writer: Writer) => Promise<Answer>,
  ): Promise<Answer[]> {
    const { cpus } = await this.configuration();
    return Promise.all(Array.from({ length: cpus }, (_, partition) => ask({ service, partition })));
  }

  private async store(part: ProgramPart): Promise<Version> {
    return versionOf(part, await this.system.log.putBlob(encodeObject(part.object)));
  }

  private async storeSupervisor(): Promise<Version> {
    return { ...(await this.store({ directory: "", object: supervisorObject() })), id: "sup", version: 1 };
  }
}

export function supervisorObject(): SegmentObject {
  const { object } = assemble(SUPERVISOR_SOURCE, { fileName: "sup.asm" });
  if (!object) throw new Error("the supervisor's segment does not assemble");
  return object;
}

/** A part as Install takes it. The directory service gives it its id and its number. */
export function versionOf({ directory, object }: ProgramPart, blob: string): Version {
  const { name, segmentClass, words } = object;
  return { id: "", name, segmentClass, directory, version: 0, blob, length: words.length, temporaryFor: 0 };
}
