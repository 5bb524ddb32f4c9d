// Where in the log each process begins, so that a search for its events can start there.
import type { Writer } from "../../../libs/events/writers.js";
import type { CommitLog } from "../../../libs/runtime/commit-log.js";
import { HttpError } from "../http-errors.js";
import { coalesced, yieldIfDue } from "./scheduling.js";

export const PROCESS_WRITER: Writer[] = [{ service: "process", partition: 0 }];

/** With more than this, every other checkpoint is dropped, and a search starts a little earlier than it need. */
const MOST_CHECKPOINTS = 2 ** 16;

export class ProcessIndex {
  /** No event of this process, or of a later one, comes before this commit. */
  private checkpoints: { process: number; sequence: number }[] = [];
  private read = 0;
  private prunedBefore = 0;
  private newest = 0;
  private newestRoot = 0;

  constructor(private readonly log: CommitLog) {}

  /** The first process of the newest family, or 0. */
  async latest(): Promise<number> {
    await this.catchUp();
    return this.newestRoot;
  }

  /** A sequence to read after. */
  async before(process: number): Promise<number> {
    if (process > this.newest) await this.catchUp();
    if (process > this.newest) throw new HttpError(404, `there is no history of process ${process}`);
    return (this.checkpoints.findLast((checkpoint) => checkpoint.process <= process)?.sequence ?? 1) - 1;
  }

  private readonly catchUp = coalesced(async () => {
    const before = await this.log.prunedBefore();
    if (before !== this.prunedBefore) {
      [this.prunedBefore, this.checkpoints, this.read, this.newest, this.newestRoot] = [before, [], 0, 0, 0];
    }
    const batches = this.log.read({
      after: this.read,
      writers: PROCESS_WRITER,
      wanted: ({ type }) => type === "ProcessCreated",
    });
    for await (const { sequence, events } of batches) {
      if (events.length > 0) this.checkpoints.push({ process: events[0].process, sequence });
      if (this.checkpoints.length > MOST_CHECKPOINTS)
        this.checkpoints = this.checkpoints.filter((_, at) => at % 2 === 0);
      for (const { type, process, body } of events) {
        this.newest = process;
        if (type === "ProcessCreated" && !body.parent) this.newestRoot = process;
      }
      this.read = sequence;
      await yieldIfDue();
    }
  });
}
