// What the lessons need when the page opens.
import { readStored, writeStored } from "../hooks/local-storage.js";
import { giveCoreBack } from "./borrowed-core.js";

/** A first visit opens on a lesson, unless its address names something else. */
export function welcome(): void {
  // If the system does not answer, the next visit tries again.
  giveCoreBack().catch(() => {});
  if (!/^#?\/?$/.test(location.hash) || readStored("welcomed", false)) return;
  writeStored("welcomed", true);
  history.replaceState(null, "", "#/lessons");
  dispatchEvent(new HashChangeEvent("hashchange", { newURL: location.href }));
}
