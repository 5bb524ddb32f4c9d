// Attaches the terminal to a family until none of it can run: what `run`, `resume` and `whatif` do once it has started.
import type { Client } from "../../client/client.js";
import type { Event, EventType, Header } from "../../events/event.js";
import { onInterrupt } from "../../launcher/interrupt.js";
import { SUSPENSIONS_SHOWN } from "../../limits.js";
import { UserError } from "../../util/errors.js";
import { reportMoreSuspensions, reportOutcome, reportSuspension } from "./outcome.js";
import { ProgramOutput } from "./program-output.js";
import type { Tracer } from "./tracer.js";
import { typedLines } from "./typewriter.js";

export interface AttachOptions {
  trace?: boolean;
  json?: boolean;
}

const FOLLOWED_TYPES = new Set<EventType>([
  "ProcessCreated",
  "ProcessResumed",
  "ProcessSuspended",
  "ProcessEnded",
  "FamilyRested",
  "Typed",
  "WaitBegan",
  "CallAnswered",
  "InputQueued",
]);

/**
 * Prints what the family types, feeds it standard input, reports how the process ended, and sets the exit status.
 * The first interruption stops the family, which saves it.
 * @param after the log's last sequence before the process was started or resumed.
 */
export async function attach(client: Client, id: number, after: number, options: AttachOptions): Promise<void> {
  const attachment = new Attachment(client, id, options);
  const removeHandler = onInterrupt((why) => attachment.interrupt(why));
  try {
    await attachment.follow(after);
  } finally {
    removeHandler();
    attachment.closeInput();
  }
}

class Attachment {
  private readonly members = new Set<number>();
  private readonly readers = new Set<number>();
  private readonly failed = new AbortController();
  private readonly typed: string[] = [];
  private readonly programOutput: ProgramOutput;
  private lines: AsyncGenerator<string[]> | undefined;
  private sendingInput = false;
  /** A FamilyRested from before the process went on is old news. */
  private started = false;
  private suspensions = 0;
  private suspensionsLeftOut = 0;
  private interruption: string | undefined;
  private last: Event<"ProcessEnded" | "ProcessSuspended"> | undefined;

  constructor(
    private readonly client: Client,
    private readonly id: number,
    private readonly options: AttachOptions,
  ) {
    this.members.add(id);
    this.programOutput = new ProgramOutput(options.trace ?? false);
  }

  async follow(after: number): Promise<void> {
    const tracer = this.options.trace ? await (await import("./tracer.js")).tracerFor(this.client, this.id) : undefined;
    await this.loadFamily();
    const wanted = (header: Header): boolean => FOLLOWED_TYPES.has(header.type) || (tracer?.wants(header) ?? false);
    const writers = tracer ? undefined : [{ service: "process" as const, partition: 0 }];
    for await (const { events } of this.client.system.log.read({
      after,
      follow: true,
      signal: this.failed.signal,
      wanted,
      writers,
    })) {
      if (await this.handleBatch(events, tracer)) {
        if (this.suspensionsLeftOut > 0)
          this.writeToStderr(() => reportMoreSuspensions(this.id, this.suspensionsLeftOut));
        const output = this.options.json ? this.typed.join("") : undefined;
        await reportOutcome(this.client, this.id, this.last, output, this.interruption);
        return;
      }
      this.sendInput();
    }
    this.failed.signal.throwIfAborted();
  }

  interrupt(why: string): void {
    this.interruption = why;
    const stopping = this.client.process("stop", { process: this.id, family: true }).catch(ifRefused({}));
    stopping.catch((error) => this.failed.abort(error));
  }

  closeInput(): void {
    if (this.lines) process.stdin.destroy();
  }

  private async loadFamily(): Promise<void> {
    // A quick process on a busy system may be forgotten already. Its events tell all.
    const { processes } = await this.client
      .process("listProcesses", { familyOf: this.id })
      .catch(ifRefused({ processes: [] }));
    for (const { id, waitsIn } of processes) {
      this.members.add(id);
      if (waitsIn === "read_line") this.readers.add(id);
    }
  }

  /** Whether the family has come to rest. */
  private async handleBatch(events: Event[], tracer: Tracer | undefined): Promise<boolean> {
    for (const event of events) {
      if (event.type === "ProcessCreated" && this.members.has(event.body.parent)) this.members.add(event.process);
      if (!this.members.has(event.process)) continue;
      // An interrupted trace may be far behind, and the log has the rest.
      const line = tracer && !this.interruption ? await tracer.lineFor(event) : undefined;
      if (line) await this.programOutput.write();
      if (flushesOutput(event)) await this.programOutput.flush();
      if (line) this.writeToStderr(() => console.error(line));
      if (event.type === "FamilyRested" && this.started) return true;
      this.handleEvent(event);
    }
    await this.programOutput.write();
    return false;
  }

  private handleEvent(event: Event): void {
    if (event.type === "ProcessCreated" || event.type === "ProcessResumed") this.started = true;
    else if (event.type === "Typed") this.type(event.body.text);
    else if (event.type === "WaitBegan" && event.body.entry === "read_line") this.readers.add(event.process);
    else if (event.type === "InputQueued") this.sendingInput = false;
    else if (event.type === "CallAnswered" || event.type === "ProcessEnded") this.readers.delete(event.process);

    if (event.type === "ProcessSuspended") this.reportSuspension(event);
    if ((event.type === "ProcessSuspended" || event.type === "ProcessEnded") && event.process === this.id)
      this.last = event;
  }

  private type(text: string): void {
    if (this.options.json) this.typed.push(text);
    else if (this.interruption !== "SIGPIPE") this.programOutput.add(text);
  }

  private reportSuspension({ process, body }: Event<"ProcessSuspended">): void {
    if (this.interruption === "SIGPIPE") return;
    if (++this.suspensions > SUSPENSIONS_SHOWN && process !== this.id) this.suspensionsLeftOut++;
    else this.writeToStderr(() => reportSuspension(process, body));
  }

  private writeToStderr(write: () => void): void {
    this.programOutput.endLine();
    write();
  }

  private sendInput(): void {
    if (this.sendingInput || this.readers.size === 0) return;
    this.sendingInput = true;
    this.lines ??= typedLines(process.stdin);
    this.lines
      .next()
      .then(({ value = [], done }) => this.client.process("type", { process: this.id, lines: value, end: done }))
      .catch((error) => this.failed.abort(error));
  }
}

/** A line that is not whole by now, such as a prompt, must not be held back. */
function flushesOutput(event: Event): boolean {
  if (event.type === "WaitBegan") return event.body.entry === "read_line";
  return event.type === "ProcessEnded" || event.type === "ProcessSuspended" || event.type === "FamilyRested";
}

function ifRefused<Answer>(answer: Answer): (error: unknown) => Answer {
  return (error) => {
    if (error instanceof UserError) return answer;
    throw error;
  };
}
