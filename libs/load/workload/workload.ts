// A workload as segments, and installed. Everything goes in a fresh working directory, so /lib is left alone.

import type { Client, Launch, ProgramPart } from "../../client/client.js";
import { prepareProgram } from "../../client/program.js";
import { LINKAGE_HEADER_WORDS } from "../../image/space.js";
import { SEGMENT_WORDS } from "../../limits.js";
import type { SegmentObject } from "../../object/object.js";
import { assemble } from "../../toolchain/assembler/assembler.js";
import { bind } from "../../toolchain/binder/binder.js";
import { UserError } from "../../util/errors.js";
import { yieldToEventLoop } from "../../util/waiting.js";
import type { Scenario } from "../scenario/scenario.js";
import { BOUND_LIBRARY, generateSources, type Source } from "./sources.js";

export interface GeneratedWorkload {
  kind: "generated";
  mains: { object: SegmentObject; links: number }[];
  libraries: SegmentObject[];
  /** What an upgrade installs over one of the libraries. */
  replacement: SegmentObject | undefined;
  searchDepth: number;
}

export interface OwnWorkload {
  kind: "own";
  parts: ProgramPart[];
  /** As `prepareProgram` takes it. */
  start: string;
}

export type Workload = GeneratedWorkload | OwnWorkload;

export interface InstalledWorkload {
  /** The working directory, by which this run's processes are told from others. */
  directory: string;
  /** Processes take these in turn. `links` is how many each uses, where that is known. */
  programs: { launch: Launch; links?: number }[];
  /** Installs the new library, in an upgrade. */
  replace?(): Promise<unknown>;
}

const LIBRARY_FOLDER = "lib";
/** Left in a linkage segment for the supervisor's own section. */
const SPARE_LINKAGE_WORDS = 1_024;

export async function generateWorkload(scenario: Scenario, signal?: AbortSignal): Promise<GeneratedWorkload> {
  const sources = generateSources(scenario);
  const assembleAll = async (all: Source[]): Promise<SegmentObject[]> => {
    const objects: SegmentObject[] = [];
    for (const source of all) {
      objects.push(assembleGenerated(source));
      // A large workload takes seconds, and the gateway has pages to serve meanwhile.
      await yieldToEventLoop();
      if (signal?.aborted) throw new UserError("the load test was stopped before it began", 1);
    }
    return objects;
  };
  // The libraries first, since they are what may be too large.
  let libraries = await assembleAll(sources.libraries);
  const mains = (await assembleAll(sources.mains)).map((object, at) => ({ object, links: sources.mains[at].links }));
  let replacement = scenario.upgrade ? assembleGenerated(sources.replacement) : undefined;
  if (scenario.bound) {
    replacement &&= bindGenerated([replacement, ...libraries.slice(1)]);
    libraries = [bindGenerated(libraries)];
  }
  const workload = { kind: "generated" as const, mains, libraries, replacement, searchDepth: scenario.searchDepth };
  checkLinkageFits(workload, scenario);
  return workload;
}

export async function installWorkload(client: Client, workload: Workload, eager = false): Promise<InstalledWorkload> {
  if (workload.kind === "own") {
    const launch = await prepareProgram(client, workload.parts, workload.start, { eager });
    return { directory: launch.settings.workingDirectory, programs: [{ launch }] };
  }
  const { mains, libraries, replacement, searchDepth } = workload;
  // The directories that a search tries in vain. Each holds something, so that it is there to be searched.
  const others = Array.from({ length: searchDepth - 1 }, (_, at) => `other${at + 1}`);
  const filler = assembleGenerated({ name: "filler", text: "dec 0\n" });
  const { directory, versions } = await client.install([
    ...mains.map(({ object }) => ({ directory: "", object })),
    ...libraries.map((object) => ({ directory: LIBRARY_FOLDER, object })),
    ...others.map((other) => ({ directory: other, object: filler })),
  ]);
  const searchRules = [...others, LIBRARY_FOLDER].map((folder) => `${directory}/${folder}`);
  const programs = await Promise.all(
    mains.map(async ({ links }, at) => ({
      launch: await client.launchFor(versions[at], "", { workingDirectory: directory, searchRules, eager }),
      links,
    })),
  );
  const replace =
    replacement && (() => client.install([{ directory: LIBRARY_FOLDER, object: replacement }], directory));
  return { directory, programs, replace };
}

function tooLarge(reason: string): UserError {
  return new UserError(
    `this workload is too large for the machine: ${reason}\n  try fewer links or programs, or more segments`,
  );
}

function assembleGenerated({ name, text }: Source): SegmentObject {
  const { object, diagnostics } = assemble(text, { fileName: `${name}.asm` });
  if (!object) throw tooLarge(`in the generated segment ${name}, ${diagnostics[0].message}`);
  return object;
}

function bindGenerated(objects: SegmentObject[]): SegmentObject {
  try {
    return bind(objects, { name: BOUND_LIBRARY }).object;
  } catch (error) {
    throw error instanceof UserError ? tooLarge(`its libraries cannot be bound: ${error.message}`) : error;
  }
}

/** Refused now, and not by a thousand processes failing alike later. */
function checkLinkageFits({ mains, libraries, replacement }: GeneratedWorkload, scenario: Scenario): void {
  const sections = libraries.map((library) => library.linkage.length).sort((a, b) => b - a);
  const words =
    LINKAGE_HEADER_WORDS +
    Math.max(...mains.map(({ object }) => object.linkage.length)) +
    sections.slice(0, scenario.links).reduce((sum, length) => sum + length, 0) +
    (replacement?.linkage.length ?? 0);
  if (words + SPARE_LINKAGE_WORDS > SEGMENT_WORDS) {
    throw tooLarge(`a process would need ${words} words of linkage sections, and a segment holds ${SEGMENT_WORDS}`);
  }
}
