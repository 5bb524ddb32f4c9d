// Ctrl-C, and the other ways that a command is told to end: SIGTERM, a hang-up, and a reader that closes its pipe.
import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
export type InterruptReason = (typeof SIGNALS)[number] | "SIGPIPE";

/** `npm start` passes on a Ctrl-C that the terminal has delivered already. That is not a second one. */
const DUPLICATE_MS = 250;

const handlers: ((why: InterruptReason) => void)[] = [];
const cleanUps = new Set<() => Promise<unknown>>();
let listening = false;
let lastMs = -Infinity;
let ending = false;

/**
 * Gives the next interruption to `handler`, in place of ending the command. Unless it asks again, the one after that
 * ends the command as usual. Returns a function that withdraws the handler.
 */
export function onInterrupt(handler: (why: InterruptReason) => void): () => void {
  listen();
  handlers.push(handler);
  return () => {
    if (handlers.includes(handler)) handlers.splice(handlers.indexOf(handler), 1);
  };
}

/** Work to finish before an interruption ends the process. Returns a function that withdraws it. */
export function beforeInterruptedExit(cleanUp: () => Promise<unknown>): () => void {
  listen();
  cleanUps.add(cleanUp);
  return () => cleanUps.delete(cleanUp);
}

/** Whether the process is about to end, so that the errors of work cut short are not worth showing. */
export function isEnding(): boolean {
  return ending;
}

function listen(): void {
  if (listening) return;
  listening = true;
  for (const signal of SIGNALS) process.on(signal, () => interrupt(signal));
  let pipeClosed = false;
  process.stdout.on("error", ({ code }: NodeJS.ErrnoException) => {
    if (code === "EPIPE" && !pipeClosed) interrupt("SIGPIPE");
    pipeClosed = true;
  });
  process.stderr.on("error", () => {});
}

function interrupt(why: InterruptReason): void {
  const isDuplicate = performance.now() - lastMs < DUPLICATE_MS;
  if (isDuplicate && handlers.length === 0) return;
  lastMs = performance.now();
  const handler = handlers.pop();
  if (handler) {
    handler(why);
    return;
  }
  // A reader such as `head` that has seen enough is no failure.
  const exit = (): never => process.exit(why === "SIGPIPE" ? undefined : 128 + constants.signals[why]);
  if (ending) exit();
  ending = true;
  void Promise.allSettled([...cleanUps].map((cleanUp) => cleanUp())).then(exit);
}
