// Runs one service instance as a whole OS process. Each services/NAME/main.ts, and `ge636 service`, comes here.
import { parseArgs } from "node:util";
import type { Configuration } from "../../events/messages.js";
import type { Definition, Service } from "../../events/service.js";
import { isPartitioned, writerName } from "../../events/writers.js";
import { PARTITIONS } from "../../limits.js";
import { Superseded } from "../../runtime/commit-log.js";
import { messageOf, UserError } from "../../util/errors.js";
import { loggerFor } from "../../util/node/logger.js";
import { configure } from "../configure.js";
import { onParentGone, reportToParent, SUPERSEDED_STATUS } from "../daemon/parent.js";
import { DataDirectory, dataDirectoryFrom } from "../data-directory.js";
import { listeningFrom, natsFrom, wholeNumber } from "../environment.js";
import { connectFromEnvironment, type LocationFlags } from "../open-system.js";
import { type AnyService, type Serving, serve } from "./serve.js";

export interface ServiceOptions extends LocationFlags {
  partition?: string;
  /** For the process service: a configuration to take up once it has started. */
  configuration?: Partial<Configuration>;
}

const usageOf = (name: string): string => `Usage: node main.js [--nats URL] [--data DIR] [--partition N]

Runs the ${name} service alone. It is the same as "ge636 service ${name}", whose --help says more.

Example:
  GE636_TOKEN=secret node main.js --nats nats://127.0.0.1:4222`;

export async function serviceMain<State, Command, Api extends Definition>(
  service: Service<State, Command, Api>,
): Promise<void> {
  const text = { type: "string" } as const;
  try {
    const { values } = parseArgs({ options: { nats: text, data: text, partition: text, help: { type: "boolean" } } });
    if (values.help) console.log(usageOf(service.rules.service));
    else await runService(service as unknown as AnyService, values);
  } catch (error) {
    console.error(messageOf(error));
    await reportToParent(error);
    process.exit(error instanceof UserError ? error.exitStatus : 2);
  }
}

/** Throws if the options are wrong or NATS cannot be reached. After that it ends only by ending the process. */
export async function runService(service: AnyService, options: ServiceOptions): Promise<never> {
  const name = service.rules.service;
  const partition = wholeNumber(options.partition ?? "0", "--partition", 0, PARTITIONS - 1);
  if (partition > 0 && !isPartitioned(name))
    throw new UserError(`there is one ${name} service, so it has no partitions`);
  const logger = loggerFor(writerName({ service: name, partition }));
  let serving: Serving | undefined;
  // Before it serves, it has nothing to commit.
  const stop = (): void => void (serving ? serving.stop() : process.exit(0));
  process.on("SIGINT", stop).on("SIGTERM", stop);
  onParentGone(stop);

  // With an existing NATS, a data directory is only for snapshots, and is not made unasked.
  const hasDirectory = !natsFrom(options.nats) || options.data || process.env.GE636_DATA;
  const system = await connectFromEnvironment(options);
  try {
    const { access } = system.log.connection;
    access.timeoutMs = Infinity;
    const snapshotFolder = hasDirectory
      ? DataDirectory.open(dataDirectoryFrom(options.data)).path("snapshots")
      : undefined;
    serving = await serve(system.log, service, { partition, logger, snapshotFolder, ...listeningFrom(access) });
    if (Object.keys(options.configuration ?? {}).length > 0) await configure(system, options.configuration ?? {});
    await reportToParent();
    const { address, metricsUrl } = serving.presence();
    logger.info(`serving gRPC at ${address} and metrics at ${metricsUrl}`);
    await serving.ended;
    await serving.stop();
    logger.info("stopped");
    process.exit(0);
  } catch (error) {
    logger.error(messageOf(error), error instanceof UserError || error instanceof Superseded ? undefined : error);
    await reportToParent(error);
    process.exit(error instanceof Superseded ? SUPERSEDED_STATUS : error instanceof UserError ? error.exitStatus : 1);
  }
}
