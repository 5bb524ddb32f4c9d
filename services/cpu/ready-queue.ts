// The processes that are ready to run, in the order of their turns: a list linked by their ids, where 0 is none.
// A Set would be shorter, but finding the first of a Set steps over all that were deleted before it.

export interface Queued {
  ahead: number;
  behind: number;
}

export interface Scheduler {
  ready: { first: number; last: number };
  processes: Map<number, Queued>;
}

export function joinQueue({ ready, processes }: Scheduler, id: number): void {
  const last = processes.get(ready.last);
  (processes.get(id) as Queued).ahead = ready.last;
  if (last) last.behind = id;
  else ready.first = id;
  ready.last = id;
}

export function leaveQueue({ ready, processes }: Scheduler, process: Queued): void {
  const ahead = processes.get(process.ahead);
  const behind = processes.get(process.behind);
  if (ahead) ahead.behind = process.behind;
  else ready.first = process.behind;
  if (behind) behind.ahead = process.ahead;
  else ready.last = process.ahead;
  process.ahead = process.behind = 0;
}
