// One scenario, run again for each value of one setting.

import { SWEEP_POINTS } from "../../limits.js";
import { UserError } from "../../util/errors.js";
import { checkScenario } from "./check.js";
import { flagOf, type Scenario, type SettingName, type SettingValue, settingNamed, settingValue } from "./scenario.js";

export interface SweepPlan {
  sweep: SettingName;
  values: SettingValue[];
}

/** From "processes=1,10,100", or from a scenario file's { processes: [1, 10, 100] }. */
export function parseSweep(given: unknown): SweepPlan {
  const entries = typeof given === "string" ? [given.split(/=(.*)/s)] : Object.entries(given ?? {});
  const [written, list] = entries[0] ?? [];
  if (entries.length !== 1 || Array.isArray(given) || list === undefined) {
    throw new UserError("a sweep is one setting and its values, such as processes=1,10,100");
  }
  const sweep = settingNamed(written);
  const items: unknown[] = typeof list === "string" ? list.split(",") : [list].flat();
  if (items.length === 0 || items.length > SWEEP_POINTS) {
    throw new UserError(`a sweep has from 1 to ${SWEEP_POINTS} values, not ${items.length}`);
  }
  const values = items.map((item) => settingValue(sweep, item));
  const twice = values.find((value, at) => values.indexOf(value) !== at);
  if (twice !== undefined) throw new UserError(`the sweep has ${flagOf(sweep)} ${twice} twice`);
  return { sweep, values };
}

/** All are checked before any is run. */
export function scenariosOf(settings: Partial<Scenario>, plan: SweepPlan | undefined): Scenario[] {
  return plan
    ? plan.values.map((value) => checkScenario({ ...settings, [plan.sweep]: value }))
    : [checkScenario(settings)];
}
