// One scenario, run again for each value of one setting.

import { SWEEP_POINTS } from "../../limits.js";
import { UserError } from "../../util/errors.js";
import type { Linking } from "../report/report.js";
import { checkScenario } from "./check.js";
import { flagOf, type Scenario, type SettingName, type SettingValue, settingNamed, settingValue } from "./scenario.js";

const LINKINGS: Record<Linking, Partial<Scenario>> = { lazy: {}, eager: { eager: true }, bound: { bound: true } };

const SHARES_USED = [0.05, 0.25, 1];

export interface SweepPlan {
  sweep: SettingName;
  values: SettingValue[];
  /** If linkings are compared, that of each run. Each value then stands once for each linking. */
  linkings?: Linking[];
}

/** Each point of the sweep under each linking. By default it sweeps the share of links that is used. */
export function comparingLinkings(settings: Partial<Scenario>, plan: SweepPlan | undefined): SweepPlan {
  const fixed = (["eager", "bound"] as const).find((name) => settings[name] !== undefined || plan?.sweep === name);
  if (fixed) throw new UserError(`compare-linking sets ${fixed} itself, so leave that out`);
  const { program, used } = settings;
  const byDefault: SweepPlan =
    program === undefined
      ? { sweep: "used", values: used === undefined ? SHARES_USED : [settingValue("used", used)] }
      : { sweep: "program", values: [program] };
  const { sweep, values } = plan ?? byDefault;
  // Only the generated libraries can be bound here.
  const linkings: Linking[] =
    program === undefined && sweep !== "program" ? ["lazy", "eager", "bound"] : ["lazy", "eager"];
  return {
    sweep,
    values: values.flatMap((value) => linkings.map(() => value)),
    linkings: values.flatMap(() => linkings),
  };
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
    ? plan.values.map((value, at) =>
        checkScenario({ ...settings, ...LINKINGS[plan.linkings?.[at] ?? "lazy"], [plan.sweep]: value }),
      )
    : [checkScenario(settings)];
}
