// Where in the log each process begins, so that a search for its events can start there.
import type { Writer } from "../../../libs/events/writers.js";
import type { NatsLog } from "../../../libs/log/log.js";
import { HttpError } from "../refusals.js";
import { breathe, inTurns } from "./keeping.js";

export const PROCESS_WRITER: Writer[] = [{ service: "process", partition: 0 }];

/** With more than this, every other mark is dropped, and a search starts a little earlier than it need. */
const MARKS = 2 ** 16;

export class Births {
  /** No event of this process, or of a later one, comes before this commit. */
  private marks: { process: number; sequence: number }[] = [];
  private read = 0;
  private prunedBefore = 0;
  private newest = 0;
  private newestFirst = 0;

  constructor(private readonly log: NatsLog) {}

  /** The first process of the newest family, or 0. */
  async latest(): Promise<number> {
    await this.catchUp();
    return this.newestFirst;
  }

  /** A sequence to read after. */
  async before(process: number): Promise<number> {
    if (process > this.newest) await this.catchUp();
    if (process > this.newest) throw new HttpError(404, `there is no history of process ${process}`);
    return (this.marks.findLast((mark) => mark.process <= process)?.sequence ?? 1) - 1;
  }

  private readonly catchUp = inTurns(async () => {
    const { before } = await this.log.archive();
    if (before !== this.prunedBefore) {
      [this.prunedBefore, this.marks, this.read, this.newest, this.newestFirst] = [before, [], 0, 0, 0];
    }
    const batches = this.log.read({
      after: this.read,
      writers: PROCESS_WRITER,
      wanted: ({ type }) => type === "ProcessCreated",
    });
    for await (const { sequence, events } of batches) {
      if (events.length > 0) this.marks.push({ process: events[0].process, sequence });
      if (this.marks.length > MARKS) this.marks = this.marks.filter((_, at) => at % 2 === 0);
      for (const { type, process, body } of events) {
        this.newest = process;
        if (type === "ProcessCreated" && !body.parent) this.newestFirst = process;
      }
      this.read = sequence;
      await breathe();
    }
  });
}
