// The events that begin a process, for the specifications of the services that take them.
import { settingsFor } from "../../libs/image/settings.js";
import { SUPERVISOR_SOURCE } from "../../libs/image/supervisor/source.js";
import { rules as linker } from "../../services/linker/rules.js";
import { from, given, versionOf } from "./given.js";

export function processCreated(source, settings = {}) {
  const [first, supervisor] = [versionOf("main", source), versionOf("sup", SUPERVISOR_SOURCE)];
  return from("process", "ProcessCreated", { root: 1, settings: settingsFor(settings), first, supervisor });
}

export function addressSpaceCreated(source) {
  const [event] = given(linker).when(processCreated(source)).thenEvents({ AddressSpaceCreated: {} });
  return event;
}
