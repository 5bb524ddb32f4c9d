import { CAUSES_WINDOW_EVENTS } from "../../limits.js";

/** Something about each of the latest events, by id, in bounded memory. It keeps at least a window's worth. */
export class Recent<Value> {
  private older = new Map<number, Value>();
  private newer = new Map<number, Value>();

  set(id: number, value: Value): void {
    if (this.newer.size === CAUSES_WINDOW_EVENTS) [this.older, this.newer] = [this.newer, new Map()];
    this.newer.set(id, value);
  }

  get(id: number): Value | undefined {
    return this.newer.get(id) ?? this.older.get(id);
  }
}
