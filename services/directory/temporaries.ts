// A temporary segment's name goes when its creator ends. Its words last until every process that knows it has retired:
// has ended, and so have its daughters, who inherit what it knows.
import { type Draft, draft, type Event } from "../../libs/events/event.js";
import type { DirectoryState } from "./state.js";

/** Also at AddressSpaceDestroyed, since the linker may pass on a killed process's last create_temp after its end. */
export function removeTemporaries(state: DirectoryState, { process }: Event): Draft[] {
  return (state.temporaries.get(process) ?? []).map((path) => draft("EntryRemoved", { path }));
}

export function onProcessEnded(state: DirectoryState, event: Event<"ProcessEnded">): Draft[] {
  const usersLeft = new Map<string, number>();
  const released = event.body.retired.flatMap((user) =>
    [...(state.temporariesKnown.get(user) ?? [])].map((id) => {
      const left = (usersLeft.get(id) ?? state.temporaryUsers.get(id) ?? 1) - 1;
      usersLeft.set(id, left);
      return draft("TemporaryReleased", { id, user, last: left === 0 });
    }),
  );
  return [...removeTemporaries(state, event), ...released];
}
