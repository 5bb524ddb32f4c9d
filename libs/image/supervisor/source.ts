// The assembly source of <sup>, the segment that holds the supervisor's entries.
import { ENTRIES, ENTRY_NAMES, type EntryName } from "./entries.js";

/** The MME codes that are not entries. */
export const CODES = { deliver: 1000, finish: 1001, computed: 1002 };

function entrySource(name: EntryName, code: number): string {
  const { parameters, posted } = ENTRIES[name];
  return [
    `${`${name}:`.padEnd(14)}mme     ${String(code).padEnd(8)}; ${name}(${Object.keys(parameters).join(", ")})`,
    ...(posted ? [] : [`              mme     ${CODES.deliver}    ; store the results, or take the error return`]),
    "              rtcd    sp↑18",
  ].join("\n");
}

/** Assembled like any other pure procedure. The processor obeys an MME only in this segment. */
export const SUPERVISOR_SOURCE = `; The supervisor's entries. They make no frame: each works on its caller's.
              name    sup
              entry   ${ENTRY_NAMES.join(", ")}
              temp    interrupted(2), list(4)
${ENTRY_NAMES.map(entrySource).join("\n")}
computed:     mme     ${CODES.computed}    ; a computed argument's procedure returns here
finish:       mme     ${CODES.finish}    ; a process's first procedure returns here
`;
