import type { Settings } from "../events/messages.js";
import { QUANTUM_INSTRUCTIONS, SEARCH_RULES } from "../limits.js";
import { UserError } from "../util/errors.js";
import { parseDirectoryPath, pathText } from "./paths.js";

export const REFERRER_RULE = "@referrer";
export const WORKING_RULE = "@working";

const DEFAULT_SETTINGS: Settings = {
  workingDirectory: "/",
  searchRules: [REFERRER_RULE, WORKING_RULE, "/lib"],
  // About 10 ms of compiled calls: long enough that logging a slice costs little, short enough to step back into.
  quantum: 2_000_000,
  maxInstructions: 0,
  checkLinks: false,
  copyPrefix: "",
  eager: false,
};

/** The directories that the process's search rules stand for. */
export function searchPath(
  { searchRules, workingDirectory }: Pick<Settings, "searchRules" | "workingDirectory">,
  referrersDirectory: string,
): string[] {
  const directoryOf = (rule: string): string =>
    rule === REFERRER_RULE ? referrersDirectory : rule === WORKING_RULE ? workingDirectory : rule;
  return [...new Set(searchRules.map(directoryOf))].filter(Boolean);
}

/** Processes that are started together have the same settings. */
let latest: { settings: Readonly<Settings>; text: string } | undefined;

/** Equal settings, in an object that other processes may hold too. */
export function sharedSettings(settings: Settings): Readonly<Settings> {
  const text = JSON.stringify(settings);
  if (latest?.text !== text) latest = { settings: { ...settings, searchRules: [...settings.searchRules] }, text };
  return latest.settings;
}

/** What the ids of a what-if's copies of writable data begin with. */
export function copyPrefixOf(whatIf: number): string {
  return `w${whatIf}.`;
}

export function withoutCopyPrefix(id: string): string {
  return id.replace(/^w\d+\./, "");
}

/** Daughters inherit a user's wish for today's libraries, so it is kept in the settings. */
export function withAfresh(settings: Settings, names: string[]): Settings {
  const { whatIf } = settings;
  if (!whatIf || names.length === 0) return settings;
  return { ...settings, whatIf: { ...whatIf, afresh: [...new Set([...whatIf.afresh, ...names])] } };
}

/** Fills in the defaults, and refuses what no process could run with. */
export function settingsFor(given: Partial<Settings>): Settings {
  const chosen = Object.entries(given).filter(([, value]) => (Array.isArray(value) ? value.length > 0 : value));
  const settings: Settings = { ...DEFAULT_SETTINGS, ...Object.fromEntries(chosen) };
  if (!Number.isInteger(settings.quantum) || settings.quantum < 1 || settings.quantum > QUANTUM_INSTRUCTIONS) {
    throw new UserError(`a quantum is from 1 to ${QUANTUM_INSTRUCTIONS} instructions, not ${settings.quantum}`);
  }
  if (!Number.isSafeInteger(settings.maxInstructions) || settings.maxInstructions < 0) {
    throw new UserError(`an instruction limit is a whole number, not ${settings.maxInstructions}`);
  }
  if (settings.searchRules.length > SEARCH_RULES)
    throw new UserError(`a process has at most ${SEARCH_RULES} search rules`);
  const searchRules = settings.searchRules.map(searchRuleOf);
  return { ...settings, searchRules, workingDirectory: pathText(parseDirectoryPath(settings.workingDirectory)) };
}

function searchRuleOf(text: string): string {
  if (text !== "" && !text.startsWith("@")) return pathText(parseDirectoryPath(text));
  const rule = text.toLowerCase();
  if (rule === REFERRER_RULE || rule === WORKING_RULE) return rule;
  throw new UserError(`the search rule "${text}" must be a directory's path, or ${REFERRER_RULE} or ${WORKING_RULE}`);
}
