// What a load test is asked to do. One table of settings drives the flags, scenario files, sweeps and the HTTP schema.

import { REPLACEMENTS } from "../../events/configuration.js";
import * as limits from "../../limits.js";
import { UserError } from "../../util/errors.js";
import { nearest } from "../../util/spelling.js";

export interface Scenario {
  /** How many to start in all. Absent only where `duration` ends the run. */
  processes?: number;
  /** Without `rate`, how many are kept alive; with it, arrivals past this many are dropped. */
  live?: number;
  /** Arrivals a second. */
  rate?: number;
  /** Seconds. */
  duration?: number;
  timeout?: number;
  segments: number;
  links: number;
  /** The share of those links that a process uses. */
  used: number;
  eager: boolean;
  skew: number;
  searchDepth: number;
  callDepth: number;
  fanOut: number;
  programs: number;
  bound: boolean;
  upgrade: boolean;
  seed: number;
  /** The path of the user's own program, which then stands in for the generated ones. */
  program?: string;
  start?: string;
  core?: number;
  pageSize?: number;
  cpus?: number;
  replacement?: string;
  thresholds: string[];
}

export type SettingName = Exclude<keyof Scenario, "thresholds">;
export type SettingValue = number | boolean | string;

export interface Setting {
  type: "integer" | "number" | "boolean" | "string";
  /** `workload` settings shape the generated programs; `system` settings set up the system. */
  group: "model" | "workload" | "program" | "system";
  description: string;
  minimum?: number;
  maximum?: number;
  enum?: readonly SettingValue[];
  default?: SettingValue;
}

type Range = [minimum: number, maximum: number, byDefault?: number];

function numeric(type: "integer" | "number", group: Setting["group"], range: Range, description: string): Setting {
  const [minimum, maximum, byDefault] = range;
  return { type, group, description, minimum, maximum, ...(byDefault === undefined ? {} : { default: byDefault }) };
}
const model = (type: "integer" | "number", range: Range, text: string): Setting => numeric(type, "model", range, text);
const shape = (range: Range, text: string): Setting => numeric("integer", "workload", range, text);
const flag = (description: string): Setting => ({ type: "boolean", group: "workload", description, default: false });

export const DEFAULT_PROCESSES = 100;
const SECONDS: Range = [0.001, limits.LOAD_SECONDS];

/** The settings whose description goes on to explain a default that is no plain value. */
const SUMMARIES: Partial<Record<SettingName, string>> = {
  processes: "processes to start in all",
  live: "most processes alive at once",
};

export const SETTINGS: Record<SettingName, Setting> = {
  processes: model("integer", [1, limits.LOAD_PROCESSES], `${SUMMARIES.processes} (default: ${DEFAULT_PROCESSES})`),
  live: model("integer", [1, limits.LIVE_PROCESSES], `${SUMMARIES.live} (default: all of them)`),
  rate: model("number", [0.01, 1_000_000], "arrivals a second, whether or not earlier ones have ended"),
  duration: model("number", SECONDS, "seconds after which no more processes start"),
  timeout: model("number", SECONDS, "seconds after which the run is given up, and fails"),
  eager: { ...flag("snap a segment's links as soon as it is known, used or not"), group: "model" },
  segments: shape([1, limits.LOAD_SEGMENTS, 10], "library segments"),
  links: shape([0, limits.LOAD_LINKS, 50], "links that each process holds"),
  used: numeric("number", "workload", [0, 1, 1], "the share of its links that a process uses"),
  skew: numeric("number", "workload", [0, 10, 0], "Zipf exponent of the segments' popularity; 0 is even"),
  searchDepth: shape([1, limits.SEARCH_RULES, 2], "directories searched to find a library"),
  callDepth: shape([0, limits.LOAD_CALL_DEPTH, 1], "how deeply calls through links nest; 0 reads words instead"),
  fanOut: shape([1, 1_000, 2], "calls that a library procedure makes, above the deepest level"),
  programs: shape([1, limits.LOAD_PROGRAMS, 8], "different main programs, which the processes take in turn"),
  bound: flag("bind the libraries into one segment"),
  upgrade: flag("replace a library during the run; each process unsnaps and links again"),
  seed: shape([0, 2 ** 32 - 1, 1], "chooses the generated programs"),
  program: { type: "string", group: "program", description: "your own program, a file or a folder, to run instead" },
  start: { type: "string", group: "program", description: "where that program starts, as SEGMENT:ENTRY" },
  core: numeric("integer", "system", [limits.MIN_CORE_PAGES, limits.MAX_CORE_PAGES], "frames in each CPU's core"),
  pageSize: { type: "integer", group: "system", description: "words in a page", enum: [64, 1024] },
  cpus: numeric("integer", "system", [1, limits.PARTITIONS], "CPU and linker partitions"),
  replacement: { type: "string", group: "system", description: "how a frame is chosen to evict", enum: REPLACEMENTS },
};

export const SETTING_NAMES = Object.keys(SETTINGS) as SettingName[];

/** A setting's description, without its default. */
export function summaryOf(name: SettingName): string {
  return SUMMARIES[name] ?? SETTINGS[name].description;
}

/** As the command line spells it, such as "search-depth". */
export function flagOf(name: string): string {
  return name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** Takes any of search-depth, search_depth and searchDepth. */
export function settingNamed(written: string): SettingName {
  const letters = (name: string): string => name.toLowerCase().replace(/[-_\s]/g, "");
  const name = SETTING_NAMES.find((each) => letters(each) === letters(written));
  if (name) return name;
  const flags = SETTING_NAMES.map(flagOf);
  const near = nearest(written.toLowerCase(), [...flags, "thresholds", "sweep"]);
  const advice = near ? `did you mean "${near}"?` : `the settings are ${flags.join(", ")}`;
  throw new UserError(`there is no setting named ${JSON.stringify(written)}; ${advice}`);
}

/** Checks one value, which may be text as it was typed. */
export function settingValue(name: SettingName, given: unknown): SettingValue {
  const setting = SETTINGS[name];
  const value = typeof given === "string" ? fromText(setting, given.trim()) : given;
  if (isAllowed(setting, value)) return value as SettingValue;
  const shown = typeof given === "number" ? String(given) : JSON.stringify(given);
  throw new UserError(`${flagOf(name)} must be ${allowed(setting)}, not ${shown}`);
}

/** For a key of a scenario file that is true or false, and no setting. */
export function flagValue(key: string, given: unknown): boolean {
  const value = fromText(flag(""), String(given).trim());
  if (typeof value !== "boolean") throw new UserError(`${key} must be true or false, not ${JSON.stringify(given)}`);
  return value;
}

/** How many processes the scenario offers; Infinity where only the system's speed decides. */
export function plannedProcesses({ processes, rate, duration }: Scenario): number {
  // Rounded first, or 0.07 s at 100 a second would come to eight.
  const arrivals = rate && duration ? Math.max(1, Math.ceil(Number((rate * duration).toFixed(6)))) : Infinity;
  return Math.min(processes ?? Infinity, arrivals);
}

/** No more are generated than will run. */
export function programCount(scenario: Scenario): number {
  return Math.min(scenario.programs, plannedProcesses(scenario));
}

export function usedLinks({ links, used }: Scenario): number {
  return Math.round(links * used);
}

export function maxLive(scenario: Scenario): number {
  return Math.min(scenario.live ?? limits.LIVE_PROCESSES, plannedProcesses(scenario));
}

function fromText(setting: Setting, text: string): unknown {
  if (setting.type === "string") return setting.enum ? text.toLowerCase() : text;
  if (setting.type === "boolean")
    return /^(true|yes|on)$/i.test(text) || (/^(false|no|off)$/i.test(text) ? false : text);
  return /^\+?(\d+(_\d+)*\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text.replaceAll("_", "")) : text;
}

function isAllowed(setting: Setting, value: unknown): boolean {
  if (setting.enum) return setting.enum.includes(value as SettingValue);
  if (setting.type === "boolean") return typeof value === "boolean";
  if (setting.type === "string") return typeof value === "string" && value !== "";
  if (typeof value !== "number" || (setting.type === "integer" && !Number.isInteger(value))) return false;
  return value >= (setting.minimum ?? 0) && value <= (setting.maximum ?? Infinity);
}

function allowed(setting: Setting): string {
  if (setting.enum) return setting.enum.join(" or ");
  if (setting.type === "boolean") return "true or false";
  if (setting.type === "string") return "some text";
  return `a ${setting.type === "integer" ? "whole " : ""}number from ${setting.minimum} to ${setting.maximum}`;
}
