// The processes that were started from this browser, newest first. On a shared system they are a few among many.
import { OWN_RUNS } from "../../../libs/limits.js";
import { readStored, useLocalStorage, writeStored } from "../hooks/local-storage.js";

export interface OwnRun {
  id: number;
  name: string;
}

export const useOwnRuns = (): OwnRun[] => useLocalStorage<OwnRun[]>("runs", [])[0];

export function rememberRun(run: OwnRun): void {
  // Ids only grow, so any that is not lower was another system's, at this same address.
  const earlier = readStored<OwnRun[]>("runs", []).filter(({ id }) => id < run.id);
  writeStored("runs", [run, ...earlier].slice(0, OWN_RUNS));
}

export function forgetRuns(): void {
  writeStored("runs", []);
}
