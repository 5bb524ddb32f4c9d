// The commands for whoever operates a system: `service`, `health` and `prune`.
import { Argument, type Command } from "commander";
import { SERVICES, type ServiceName, writerName } from "../../events/writers.js";
import { UserError } from "../../util/errors.js";
import { addConfigurationOptions, systemOptionsOf, withSystem } from "../system.js";

const SERVICE_HELP = `
It joins the NATS that --nats names, or else the server of a data directory that is up.
An older copy of the same instance stops. The set-up flags are for the process service.

Environment:
  GE636_TOKEN                              NATS's token, which also guards the metrics
  GE636_NATS_USER, GE636_NATS_PASSWORD     a NATS user instead
  GE636_NATS_CREDS                         a NATS credentials file instead
  GE636_TLS_CA, _CERT, _KEY                PEM files, for NATS, gRPC and metrics alike
  GE636_REPLICAS                           copies of the log in a cluster, at least (1)
  GE636_STREAM_MB                          each stream's max_bytes, where an account requires one
  GE636_TLS_FIRST                          1 if NATS has handshake_first
  GE636_HOST, GE636_ADVERTISE              where to listen (127.0.0.1), and the name to be reached by
  GE636_GRPC_PORT, GE636_METRICS_PORT      by default free ones

Example:
  GE636_TOKEN=secret ge636 service linker --partition 1 --nats nats://10.0.0.5:4222`;

export function register(program: Command): void {
  addConfigurationOptions(program.command("service"))
    .description("run one service alone, until interrupted")
    .addArgument(new Argument("<name>", "the service").choices(SERVICES))
    .option("--partition <n>", "which cpu or linker, from 0")
    .addHelpText("after", SERVICE_HELP)
    .action(runOne);

  program
    .command("health")
    .description("show each service of a system that is up, and its log's servers; it starts nothing")
    .option("--json", "as JSON")
    .addHelpText("after", "\nThe exit status is 1 if any is down or held up.\n\nExample:\n  ge636 health")
    .action(showHealth);

  program
    .command("prune")
    .description("drop the histories of ended processes; the directory, and live and saved processes, stay whole")
    .option("--json", "as JSON")
    .addHelpText("after", "\nExport any history that you want to keep first.\n\nExample:\n  ge636 prune")
    .action(runPrune);
}

async function runOne(name: ServiceName, _options: unknown, command: Command): Promise<void> {
  const { configuration } = systemOptionsOf(command);
  if (name !== "process" && Object.keys(configuration).length > 0) {
    throw new UserError("only the process service takes --core, --page-size, --cpus and --replacement");
  }
  const [{ runService }, { loadService }] = await Promise.all([
    import("../../launcher/service/run-service.js"),
    import("../../launcher/service/host.js"),
  ]);
  await runService(await loadService(name), { ...command.optsWithGlobals(), configuration });
}

async function showHealth({ json }: { json?: boolean }, command: Command): Promise<void> {
  const { connectFromEnvironment } = await import("../../launcher/open-system.js");
  const system = await connectFromEnvironment(command.optsWithGlobals(), 0);
  const { logHealth } = await import("../../log/stream.js");
  const asked = Promise.all([system.health(), logHealth(system.log.connection)]);
  const [services, log] = await asked.finally(() => system.close());
  if (!log.up || services.some(({ up, detail }) => !up || detail)) process.exitCode = 1;
  if (json) return console.log(JSON.stringify({ services, log }));
  for (const each of services) {
    const { up, detail, lag, host, pid, residentBytes, metricsUrl } = each;
    const facts = pid ? [`${host} pid ${pid}`, megabytes(residentBytes), `lag ${lag}`, metricsUrl] : [];
    const state = up ? (detail ? "held" : "up") : "down";
    console.log([writerName(each).padEnd(10), state.padEnd(4), ...facts, detail].filter(Boolean).join("  "));
  }
  const copies = log.followers.map(({ name, current }) => `${name} ${current ? "follows" : "is behind or down"}`);
  const facts = [`sequence ${log.sequence}`, log.leader && `${log.leader} leads`, ...copies].filter(Boolean);
  console.log(`${"log".padEnd(10)}  ${log.up ? `up    ${facts.join(", ")}` : "down"}`);
}

async function runPrune({ json }: { json?: boolean }, command: Command): Promise<void> {
  const { pruneSystem } = await import("../../launcher/prune-system.js");
  const pruned = await withSystem(command, (system) => pruneSystem(system), { mustExist: true });
  if (json) return console.log(JSON.stringify(pruned));
  console.log(`dropped  ${pruned.commitsDropped} commits, ${pruned.blobsDropped} blobs`);
  console.log(`kept     ${pruned.eventsKept} events, with the histories of ${pruned.processesKept} processes`);
  console.log(`store    ${megabytes(pruned.bytesBefore)} before, ${megabytes(pruned.bytesAfter)} now`);
}

function megabytes(bytes: number): string {
  return `${(bytes / 2 ** 20).toFixed(1)} MB`;
}
