// Opening a shared address. Its program is added beside the visitor's own, and the page goes to its point.

import { SHARE_ADDRESS_CHARACTERS } from "../../../libs/limits.js";
import { messageOf } from "../../../libs/util/errors.js";
import { post } from "../api.js";
import type { Opened, SharedPoint } from "../worker/share-routes.js";
import { addSharedProgram } from "../write/shared-programs.js";
import { showNotice } from "./notices.js";

const PREFIX = "#share-";

/** One that was cut off within its prefix is an address too. */
export function isSharedAddress(hash: string): boolean {
  return hash.startsWith(PREFIX) || (hash.length > 1 && PREFIX.startsWith(hash));
}

export async function openAddress(hash: string): Promise<void> {
  try {
    if (hash.length > 2 * SHARE_ADDRESS_CHARACTERS) {
      throw new Error(`it is too long: the limit is ${SHARE_ADDRESS_CHARACTERS.toLocaleString("en")} characters`);
    }
    const { point, ...shared } = await post<Opened>("share/open", { hash });
    addSharedProgram(shared);
    goTo(point ? hashOf(point) : "#/write");
    showNotice(
      point
        ? { text: "This is a shared history. Step either way, or go on from any point with What if." }
        : { text: `This is a shared program. Nothing runs until you press Run${setUpText(shared.setUp)}.` },
    );
  } catch (error) {
    goTo("#/write");
    const cause = messageOf(error).replace(/\.$/, "");
    showNotice({ text: `This address cannot be opened: ${cause}. Your own work is as you left it.`, bad: true });
  }
}

/** In the address's place, so that Back does not open it again. The router is told at once, before it can move. */
function goTo(hash: string): void {
  history.replaceState(null, "", hash);
  dispatchEvent(new HashChangeEvent("hashchange", { newURL: location.href }));
}

function hashOf({ view, key, at, event, filter }: SharedPoint): string {
  const query = new URLSearchParams(filter);
  for (const [name, value] of Object.entries({ process: key, at, event })) {
    if (value === undefined) query.delete(name);
    else query.set(name, `${value}`);
  }
  return `#/${view}?${query}`;
}

function setUpText(setUp: Opened["setUp"]): string {
  return Object.keys(setUp).length > 0 ? ", which also takes up the set-up that it was shared with" : "";
}
