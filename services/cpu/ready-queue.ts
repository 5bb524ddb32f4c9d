// The processes that are ready to run, in the order of their turns. A Set would do, but finding the first of a Set
// steps over all that were deleted before it.

export interface ReadyQueue {
  ids: number[];
  /** Those before this place have left. */
  head: number;
}

export function queueOf(ids: Iterable<number>): ReadyQueue {
  return { ids: [...ids], head: 0 };
}

/** 0 if no process is ready. */
export function firstIn({ ids, head }: ReadyQueue): number {
  return head < ids.length ? ids[head] : 0;
}

export function join({ ids }: ReadyQueue, id: number): void {
  ids.push(id);
}

export function leave(queue: ReadyQueue, id: number): void {
  const { ids } = queue;
  if (firstIn(queue) === id) queue.head++;
  else if (ids.includes(id, queue.head)) ids.splice(ids.indexOf(id, queue.head), 1);
  if (2 * queue.head < ids.length) return;
  queue.ids = ids.slice(queue.head);
  queue.head = 0;
}
