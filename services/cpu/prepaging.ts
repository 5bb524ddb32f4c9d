// A daughter's first instructions always touch the same few pages of her own. A fault for each would double the time
// that a fork takes. A first process does fault for each, so that a student sees how an address space fills.
import type { PageName } from "../../libs/events/messages.js";
import { type Image, stackIndex } from "../../libs/image/image.js";
import { BOUNDARY, LINKAGE, SUPERVISOR } from "../../libs/image/segments.js";
import { segmentAt } from "../../libs/image/space.js";

/** What to ask for along with a process's first page, which is of its descriptor segment. */
export function pagesAhead(image: Image): PageName[] {
  const isDaughter = stackIndex(image) > SUPERVISOR;
  return (isDaughter ? [LINKAGE, stackIndex(image), BOUNDARY] : []).map((index) => {
    const { id, name } = segmentAt(image, index);
    return { contents: id, name, page: 0 };
  });
}
