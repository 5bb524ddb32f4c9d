// The toy service on a real nats-server, or on a log in memory.
import { join } from "node:path";
import { inject, onTestFinished } from "vitest";
import { DataDirectory } from "../../../libs/launcher/data-directory.js";
import { accessTo } from "../../../libs/launcher/nats/access.js";
import { findNatsServer } from "../../../libs/launcher/nats/nats-binary.js";
import { superviseServer } from "../../../libs/launcher/nats/nats-server.js";
import { NatsSystem } from "../../../libs/launcher/nats-system.js";
import { audit } from "../../../libs/launcher/service/audit.js";
import { SnapshotFile } from "../../../libs/launcher/service/snapshot-file.js";
import { Connection } from "../../../libs/log/connection.js";
import { NatsLog } from "../../../libs/log/log.js";
import { MemoryLog, MemorySnapshotStore } from "../../../libs/runtime/memory-log.js";
import { ServiceShell, type ShellOptions } from "../../../libs/runtime/shell.js";
import { relayTo } from "./proxy.js";
import { temporaryFolder, until } from "./system.js";
import { toyRules } from "./toy.js";

export const SILENT = { info() {}, warn() {}, error() {} };

/** A fresh server with no daemon and no services, which is quick to start. */
export async function bareSystem() {
  const directory = DataDirectory.open(temporaryFolder());
  const server = await (inject("natsImage") ? serverInContainer(inject("natsImage")) : serverOf(directory));
  const system = await NatsSystem.connect({ ...accessTo(directory), ...server });
  onTestFinished(() => system.close());
  return Object.assign(system, { dataDirectory: directory.root });
}

async function serverOf(directory: DataDirectory) {
  const server = superviseServer(directory, await findNatsServer(), () => {});
  onTestFinished(() => server.stop());
  await server.ready;
}

/** Under `npm run test:containers`. */
async function serverInContainer(image: string) {
  const { NatsContainer } = await import("@testcontainers/nats");
  const container = await new NatsContainer(image).withJetStream().start();
  onTestFinished(() => container.stop());
  const { servers, user, pass } = container.getConnectionOptions();
  return { servers: () => [servers], user, password: pass };
}

/** The "process" toy types what it is commanded to, and the "pager" toy reads it. */
export async function toySystem() {
  const system = await bareSystem();
  const snapshotFolder = join(system.dataDirectory, "snapshots");

  const start = starterOn(system.log, (service) => new SnapshotFile(snapshotFolder, { service, partition: 0 }));

  /** A second way to the log, through a relay that can lose answers. */
  async function unreliableLog() {
    const { access } = system.log.connection;
    const relay = await relayTo(access.servers()[0]);
    const connection = await Connection.open({ ...access, servers: () => [relay.address] });
    onTestFinished(() => connection.close());
    return { relay, log: await NatsLog.open(connection) };
  }

  return { system, snapshotFolder, start, unreliableLog };
}

export function toySystemInMemory() {
  const log = new MemoryLog();
  const stores = { pager: new MemorySnapshotStore(), process: new MemorySnapshotStore() };
  return { system: { log }, start: starterOn(log, (service) => stores[service]) };
}

function starterOn(usualLog, snapshotsOf) {
  return async (service: "pager" | "process", { log = usualLog, rules = toyRules(service), ...options } = {}) => {
    const shell = await ServiceShell.start(log, rules, {
      partition: 0,
      snapshots: snapshotsOf(service),
      logger: SILENT,
      ...options,
    } as ShellOptions);
    shell.ended.catch(() => {});
    onTestFinished(() => shell.stop());
    return shell;
  };
}

export async function differencesFromLog(log, shell) {
  return (await audit(log, shell, undefined)).differences;
}

/** The toy's lines, once the last of them is `last`. */
export function linesUpTo(shell: Awaited<ReturnType<Awaited<ReturnType<typeof toySystem>>["start"]>>, last: string) {
  return until(() => shell.query(({ lines }) => lines.at(-1) === last && [...lines]));
}
