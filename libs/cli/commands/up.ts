// The commands that keep a system up: `up` and `demo`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Command } from "commander";
import { wholeNumber } from "../../launcher/environment.js";
import { beforeInterruptedExit, isEnding, onInterrupt } from "../../launcher/interrupt.js";
import { AlreadyUp, DEFAULT_PORT, Up } from "../../launcher/up.js";
import { UserError } from "../../util/errors.js";
import { packagePath } from "../../util/node/package.js";
import { addSystemOptions, systemOptionsOf, withSystem } from "../system.js";

export function register(program: Command): void {
  addUpOptions(program.command("up"))
    .description("run the services, each as an OS process, and the web console, until interrupted")
    .addHelpText("after", "\nA child that dies is started again.\n\nExample:\n  ge636 up --cpus 2 --port 8080")
    .action((_options, command: Command) => whileUp(command, stayUp));

  addUpOptions(program.command("demo"))
    .description("start the system, run an example with its faults traced, verify it, and stay up")
    .option("--once", "stop after the example")
    .addHelpText("after", "\nExample:\n  ge636 demo --once")
    .action(demo);
}

function addUpOptions(command: Command): Command {
  return addSystemOptions(command)
    .option("--port <port>", `the console's port (default: ${DEFAULT_PORT}, or a free one if that is taken)`, (text) =>
      wholeNumber(text, "--port", 0, 65535),
    )
    .option("--host <host>", "the console's address; beyond loopback it asks for a token", "127.0.0.1");
}

async function whileUp(command: Command, work: (url: string) => Promise<void>): Promise<void> {
  const { host, port } = command.opts();
  const up = new Up({ ...systemOptionsOf(command), host, port, onNotice: (text) => console.error(text) });
  const removeHandler = beforeInterruptedExit(() => up.stop());
  try {
    await work(await up.ready);
  } finally {
    await up.stop();
    removeHandler();
    if (isEnding()) await new Promise(() => {});
  }
}

async function stayUp(url: string): Promise<void> {
  const interrupted = new Promise((resolve) => onInterrupt(resolve));
  console.log(`The console is at ${url}`);
  console.error("Ctrl-C stops the system.");
  await interrupted;
}

async function demo({ once }: { once?: boolean }, command: Command): Promise<void> {
  try {
    await whileUp(command, async (url) => {
      await runExample(command);
      if (!once) await stayUp(url);
    });
  } catch (error) {
    if (!(error instanceof AlreadyUp)) throw error;
    await runExample(command);
    console.error(error.message);
  }
}

function runExample(command: Command): Promise<void> {
  return withSystem(command, async ({ log }) => {
    const after = await log.lastSequence();
    await show(
      command,
      ["run", packagePath("examples/tour"), "--trace", "--name", "tour"],
      "run examples/tour --trace --name tour",
    );
    for await (const { events } of log.read({ after, wanted: ({ type }) => type === "ProcessCreated" })) {
      if (events.length > 0) return show(command, ["verify", String(events[0].process)]);
    }
  });
}

/** Runs a command just as a user would type it. */
async function show(command: Command, args: string[], shown = args.join(" ")): Promise<void> {
  const { dataDirectory, nats = "" } = systemOptionsOf(command);
  console.error(`\n$ ge636 ${shown}`);
  const env = { ...process.env, GE636_DATA: dataDirectory, GE636_NATS: nats };
  const child = spawn(process.execPath, [packagePath("dist/libs/cli/main.js"), ...args], {
    env,
    stdio: ["ignore", 1, 2],
  });
  const ended = once(child, "close");
  const removeHandler = beforeInterruptedExit(() => {
    child.kill();
    return ended;
  });
  const [status] = await ended.finally(removeHandler);
  if (status !== 0) throw new UserError(`"ge636 ${shown}" failed`, 1);
}
