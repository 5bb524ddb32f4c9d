import { LRUCache } from "lru-cache";
import { OPEN_VIEWS } from "../../../libs/limits.js";

/** The few views that were used last. */
export class ViewCache<Key extends string | number, View extends object> extends LRUCache<Key, View> {
  constructor(onEvicted?: (view: View) => void) {
    super({ max: OPEN_VIEWS, dispose: onEvicted });
  }

  getOrCreate(key: Key, create: () => View): View {
    if (!this.has(key)) this.set(key, create());
    return this.get(key) as View;
  }
}
