// How the system is set up, and how this tab's runs link.
import { DEFAULT_CONFIGURATION } from "../../../libs/events/configuration.js";
import type { SetUp, SetUpRequest } from "../../gateway/schemas/system.js";
import { post } from "../api.js";
import { readStored, useLocalStorage, writeStored } from "../hooks/local-storage.js";

/** The CPUs are left as they are, since they are the choice of whoever started the system. */
export const USUAL_SET_UP = { ...DEFAULT_CONFIGURATION, cpus: undefined } as SetUpRequest;

/** What is left out stays as it is. The page size and the CPUs change only with no live process, or `endProcesses`. */
export async function changeSetUp(changes: SetUpRequest): Promise<void> {
  writeStored("set-up", await post<SetUp>("configuration", changes));
}

/** Is another value whenever this browser has changed the set-up. */
export const useSetUpChange = (): unknown => useLocalStorage("set-up", undefined)[0];

export const linksEagerly = (): boolean => readStored("eager", false, "sessionStorage");

export function setEagerLinking(eager: boolean): void {
  writeStored("eager", eager, "sessionStorage");
}
