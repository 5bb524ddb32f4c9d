// Checks a scenario as a whole, and fills in its defaults.
import * as limits from "../../limits.js";
import { UserError } from "../../util/errors.js";
import {
  DEFAULT_PROCESSES,
  flagOf,
  plannedProcesses,
  programCount,
  type Scenario,
  SETTING_NAMES,
  SETTINGS,
  type SettingName,
  type SettingValue,
  settingNamed,
  settingValue,
  usedLinks,
} from "./scenario.js";
import { parseThreshold } from "./thresholds.js";

/** Fills in the defaults. Throws a UserError for anything that could not be run as asked. */
export function checkScenario(given: unknown): Scenario {
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    throw new UserError("a scenario is a set of named settings, such as processes: 100");
  }
  const { thresholds = [], ...settings } = given as Record<string, unknown>;
  const chosen: Partial<Record<SettingName, SettingValue>> = {};
  for (const [written, value] of Object.entries(settings)) {
    const name = settingNamed(written);
    if (value !== undefined) chosen[name] = settingValue(name, value);
  }
  const filled: typeof chosen = {};
  for (const name of SETTING_NAMES) {
    const value = chosen[name] ?? SETTINGS[name].default;
    if (value !== undefined) filled[name] = value;
  }
  if (filled.duration === undefined) filled.processes ??= DEFAULT_PROCESSES;
  const scenario = { ...filled, thresholds: checkThresholds(thresholds) } as Scenario;
  checkCombination(scenario);
  return scenario;
}

export function checkThresholds(given: unknown): string[] {
  return [given].flat().map((each) => {
    if (typeof each !== "string")
      throw new UserError(`a threshold is text such as p99<50ms, not ${JSON.stringify(each)}`);
    return parseThreshold(each).text;
  });
}

/** The settings that this scenario gives no scope to, each with the reason. They are allowed, but never in silence. */
export function ineffectiveSettings(scenario: Scenario): string[] {
  const { processes = Infinity, live, rate, duration, segments, links, callDepth, fanOut, programs, used } = scenario;
  const isSet = (name: SettingName): boolean => scenario[name] !== SETTINGS[name].default;
  const allAtOnce = rate === undefined && (live ?? Infinity) >= processes;
  const reasons: Partial<Record<SettingName, string | false>> = {
    duration: duration !== undefined && allAtOnce && "every process starts at once; set rate, or live below processes",
    live: live !== undefined && live > plannedProcesses(scenario) && "fewer processes than that are started",
    segments: segments > links && `${links} links cannot reach that many`,
    used:
      (links === 0 || (used > 0 && usedLinks(scenario) % links === 0)) &&
      `it rounds to ${usedLinks(scenario)} of ${links} links`,
    skew: (segments === 1 || links <= 1) && "there are not several segments to choose among",
    searchDepth: links === 0 && "nothing is sought",
    callDepth: Math.max(callDepth, 1) > usedLinks(scenario) && "too few links are used to nest that deeply",
    fanOut:
      (callDepth <= 1 && "libraries call nothing unless call-depth is 2 or more") ||
      (links <= callDepth + (fanOut > 2 ? 1 : 0) && "there are too few links"),
    programs: programs > plannedProcesses(scenario) && "fewer processes than that are started",
    bound: links === 0 && "no library is used",
    upgrade: links === 0 && "no library is used",
  };
  return (Object.entries(reasons) as [SettingName, string | false][])
    .filter(([name, reason]) => reason && isSet(name))
    .map(([name, reason]) => `The setting ${flagOf(name)} ${scenario[name]} did not have its full effect: ${reason}.`);
}

function checkCombination(scenario: Scenario): void {
  const { processes, live, rate, program } = scenario;
  if (rate === undefined && live === undefined) {
    if (processes === undefined)
      throw new UserError("duration needs live (processes to keep alive) or rate (arrivals a second)");
    if (processes > limits.LIVE_PROCESSES) {
      throw new UserError(`at most ${limits.LIVE_PROCESSES} processes can be alive at once; set live or rate as well`);
    }
  }
  if (rate !== undefined && plannedProcesses(scenario) > limits.LOAD_PROCESSES) {
    throw new UserError(`rate times duration comes to more than ${limits.LOAD_PROCESSES} processes`);
  }
  if (program === undefined) {
    if (scenario.start !== undefined) throw new UserError("start is for your own program; set program as well");
    if (programCount(scenario) * scenario.links > limits.LOAD_GENERATED_LINKS) {
      throw new UserError(
        `programs times links comes to more than ${limits.LOAD_GENERATED_LINKS}; set fewer of either`,
      );
    }
    return;
  }
  const unused = SETTING_NAMES.find(
    (name) => SETTINGS[name].group === "workload" && scenario[name] !== SETTINGS[name].default,
  );
  if (unused)
    throw new UserError(`${flagOf(unused)} shapes the generated programs, so it cannot go with your own program`);
}
