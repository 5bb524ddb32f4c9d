// One service instance on the network: its shell, its gRPC server, its metrics and its answer to discovery.
import { hostname } from "node:os";
import type { Definition, Service } from "../../events/service.js";
import { formatEventId, type Writer, writerName } from "../../events/writers.js";
import type { Connection } from "../../log/connection.js";
import { announce, answerDiscovery, onArrival } from "../../log/discovery.js";
import type { NatsLog } from "../../log/log.js";
import { PRUNING_SUBJECT } from "../../log/storage-full.js";
import { Presence, ShellServiceDefinition } from "../../protocol/ge636/v1/log.js";
import { joinHostPort } from "../../rpc/grpc.js";
import { type Served, serveGrpc } from "../../rpc/server.js";
import { addresseeFinder } from "../../runtime/addressees.js";
import { ServiceShell, type ShellOptions } from "../../runtime/shell.js";
import type { Logger } from "../../util/node/logger.js";
import { newSecret } from "../../util/node/secrets.js";
import { audit } from "./audit.js";
import { Metrics } from "./metrics.js";
import { SnapshotFile } from "./snapshot-file.js";

/** How long one message from `prune` lets a service use the disk's reserve. */
const URGENT_MS = 2_000;

export type AnyService = Service<unknown, unknown, Definition>;

export interface ServeOptions {
  partition: number;
  logger: Logger;
  snapshotFolder?: string;
  /** Where to listen, and the name by which other hosts reach it. By default 127.0.0.1 and a free port. */
  network?: { host: string; advertise: string; grpcPort: number };
  /** Without this there is no HTTP server, and without its token there is only the health check. */
  metrics?: { port: number; token: string | undefined };
}

export interface Serving {
  /** Fulfilled after `stop`, and rejected if the service cannot go on. Either way nothing is left open. */
  ended: Promise<void>;
  stop(): Promise<void>;
  presence(): Presence;
}

export async function serve(log: NatsLog, service: AnyService, options: ServeOptions): Promise<Serving> {
  const { connection } = log;
  const { host, advertise, grpcPort } = options.network ?? { host: "127.0.0.1", advertise: "127.0.0.1", grpcPort: 0 };
  const writer: Writer = { service: service.rules.service, partition: options.partition };
  const tls = connection.access.tls?.key ? connection.access.tls : undefined;
  const status = Presence.create({ writer: writerName(writer), host: hostname(), pid: process.pid, tls: Boolean(tls) });
  let shell: ServiceShell<unknown, unknown> | undefined;
  const presence = (): Presence => ({
    ...status,
    detail: detailOf(connection, status),
    lag: shell?.lag ?? 0,
    busyMs: shell?.busyMs ?? 0,
    residentBytes: process.memoryUsage.rss(),
    configuration: shell?.instance.instanceState.configuration,
  });
  const metrics = new Metrics(presence);
  const cleanUps = [answerDiscovery(connection, writer, presence)];
  const cleanUpAll = (): void => {
    for (const step of cleanUps) step();
  };

  try {
    if (options.metrics) {
      const { server, port } = await metrics.serve({
        host,
        port: options.metrics.port,
        secret: options.metrics.token ?? newSecret(),
        tls,
      });
      cleanUps.push(() => server.close().closeAllConnections());
      status.metricsUrl = `${tls ? "https" : "http"}://${joinHostPort(advertise, port)}/metrics`;
    }
    const shellOptions = shellOptionsOf(log, writer, options, status, metrics, cleanUps);
    const started = await ServiceShell.start(log, service.rules, shellOptions);
    const ended = started.ended.finally(cleanUpAll);
    ended.catch(() => {});
    shell = started;
    cleanUps.push(onArrival(connection, writer, ({ claim }) => claim > started.claim && started.supersede()));

    const served: Served[] = [
      { api: service.api, methods: service.methods(started) },
      { api: ShellServiceDefinition, methods: { audit: () => audit(log, started, shellOptions.snapshots) } },
    ];
    const secret = newSecret();
    const { server, port } = await serveGrpc(served, { host, port: grpcPort, secret, tls });
    Object.assign(status, { address: joinHostPort(advertise, port), secret, claim: started.claim });
    announce(connection, presence());
    return { ended: ended.finally(() => server.forceShutdown()), presence, stop: () => started.stop() };
  } catch (error) {
    await shell?.stop();
    cleanUpAll();
    throw error;
  }
}

/** Why the service is held up, if it is. */
function detailOf({ connected, heldReaders }: Connection, { detail, claim }: Presence): string {
  if (!connected) return "it has lost NATS";
  const [unread] = heldReaders.values();
  return detail || unread || (claim ? "" : "it is recovering");
}

function shellOptionsOf(
  { connection }: NatsLog,
  writer: Writer,
  { logger, snapshotFolder }: ServeOptions,
  status: Presence,
  metrics: Metrics,
  cleanUps: (() => void)[],
): ShellOptions {
  let urgentUntilMs = 0;
  cleanUps.push(
    connection.listen(PRUNING_SUBJECT, () => {
      urgentUntilMs = Date.now() + URGENT_MS;
    }),
  );
  return {
    partition: writer.partition,
    snapshots: snapshotFolder ? new SnapshotFile(snapshotFolder, writer) : undefined,
    logger,
    addresseeOf: addresseeFinder(writer.service),
    onEvent(event) {
      metrics.countEvent(event);
      if (event.type !== "InputRejected") return;
      const { inputType, message } = event.body;
      logger.warn(`${formatEventId(event.id)} rejects ${inputType} of process ${event.process}: ${message}`);
    },
    onCommitted: (bytes, tookMs) => metrics.countCommit(bytes, tookMs),
    onBlocked(reason) {
      if (reason && !status.detail) logger.warn(reason);
      status.detail = reason;
    },
    urgent: () => Date.now() < urgentUntilMs,
  };
}
