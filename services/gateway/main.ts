// The gateway as an OS process: `ge636 up` starts it, and so may a container.
import { parseArgs } from "node:util";
import { onParentGone, reportToParent } from "../../libs/launcher/daemon/parent.js";
import { secretFrom, wholeNumber } from "../../libs/launcher/environment.js";
import { connectFromEnvironment } from "../../libs/launcher/open-system.js";
import { DEFAULT_PORT } from "../../libs/launcher/up.js";
import { messageOf, UserError } from "../../libs/util/errors.js";
import { startGateway } from "./http/server.js";

const USAGE = `Usage: node main.js [--nats URL] [--data DIR] [--host HOST] [--port PORT]

Serves the web console and the HTTP API of a system that is up.

Environment:
  GE636_CONSOLE_TOKEN   demanded of every request; needed to listen beyond loopback
  GE636_CONSOLE_NAMES   more names that browsers know it by, such as a proxy's, with commas between

Example:
  GE636_TOKEN=secret node main.js --nats nats://127.0.0.1:4222 --port 8080`;

async function main(): Promise<void> {
  const text = { type: "string" } as const;
  const options = { nats: text, data: text, host: text, port: text, help: { type: "boolean" } } as const;
  const { values } = parseArgs({ options });
  if (values.help) return console.log(USAGE);
  const port = wholeNumber(values.port ?? `${DEFAULT_PORT}`, "--port", 0, 65535);
  const token = secretFrom("GE636_CONSOLE_TOKEN");
  const names = process.env.GE636_CONSOLE_NAMES?.split(",").map((name) => name.trim());

  let close = async (): Promise<void> => {};
  const stop = (): void => void close().finally(() => process.exit(0));
  process.on("SIGINT", stop).on("SIGTERM", stop);
  onParentGone(stop);

  const system = await connectFromEnvironment(values);
  const gateway = await startGateway({ system, host: values.host, port, token, names });
  close = gateway.close;
  console.error(`serving the console at ${gateway.url}`);
  await reportToParent(undefined, gateway.url);
}

await main().catch(async (error) => {
  console.error(messageOf(error));
  await reportToParent(error);
  process.exit(error instanceof UserError ? error.exitStatus : 2);
});
