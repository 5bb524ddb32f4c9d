// Gives a System: the data directory's, which is started if it is not up, or the one at an existing NATS.

import type { Configuration } from "../events/messages.js";
import { ANSWER_TIMEOUT_MS } from "../limits.js";
import { UserError } from "../util/errors.js";
import { connectToDaemon } from "./daemon/election.js";
import { Lease } from "./daemon/lease.js";
import { DataDirectory, dataDirectoryFrom, isReadOnly } from "./data-directory.js";
import { natsFrom } from "./environment.js";
import { accessTo } from "./nats/access.js";
import type { NatsSystem } from "./nats-system.js";

export interface OpenOptions {
  dataDirectory: string;
  /** The URLs of an existing NATS, whose services someone else runs. The data directory is then not used. */
  nats?: string;
  /** Taken up if this starts the services, and otherwise checked against them. */
  configuration?: Partial<Configuration>;
  /** If this starts the services, what `configuration` leaves out goes back to its default. */
  reset?: boolean;
  sync?: boolean;
  /** Each service must be an OS process. */
  separate?: boolean;
  /** No service is needed. */
  logOnly?: boolean;
  /** Nothing is to be changed, so a read-only directory can be used. `logOnly` implies it. */
  readsOnly?: boolean;
  /** Refuse to create the data directory. */
  mustExist?: boolean;
  /** Called with what a person who is waiting should know. */
  onNotice?(text: string): void;
  /** Gives up on a start that is under way. */
  signal?: AbortSignal;
}

export const SYNC_NEEDS_OWN_SERVER =
  "--sync and --no-sync set up a data directory's own server. For an existing NATS, set sync_interval there.";

export async function openSystem(options: OpenOptions): Promise<NatsSystem> {
  const { reset, sync, onNotice = () => {}, signal } = options;
  const configuration = Object.fromEntries(Object.entries(options.configuration ?? {}).filter(([, value]) => value));
  if (options.nats) return joinSystem(options.nats, { ...options, configuration });

  const needsCopy = (options.logOnly || options.readsOnly) && isReadOnly(options.dataDirectory);
  const copy = needsCopy ? (await import("./store/read-only.js")).temporaryCopyOf(options.dataDirectory) : undefined;
  const directory = DataDirectory.open(copy?.path ?? options.dataDirectory, options);
  const hosting = options.logOnly ? "none" : options.separate ? "separate" : "together";
  const lease = new Lease(directory, { hosting, configuration, reset, sync }, onNotice);
  const release = (): Promise<void> => lease.release().then(copy?.remove);
  signal?.addEventListener("abort", release);
  try {
    // This process loads its clients while the daemon starts the system.
    await lease.requested;
    const { NatsSystem } = await import("./nats-system.js");
    if (!options.logOnly) (await import("../rpc/grpc.js")).grpc();
    const { facts, nats } = await lease.granted;
    const access = accessTo(nats ?? directory);
    const system = await NatsSystem.connect(access, {
      connectTimeoutMs: ANSWER_TIMEOUT_MS,
      facts,
      onNotice,
      onClose: release,
    });
    if (!options.logOnly) system.reportAbsences();
    return system;
  } catch (error) {
    await release();
    throw error;
  } finally {
    signal?.removeEventListener("abort", release);
  }
}

async function joinSystem(
  nats: string,
  { configuration = {}, sync, logOnly, onNotice }: OpenOptions,
): Promise<NatsSystem> {
  if (sync !== undefined) throw new UserError(SYNC_NEEDS_OWN_SERVER);
  const [{ NatsSystem }, { requireConfiguration }] = await Promise.all([
    import("./nats-system.js"),
    import("./configure.js"),
  ]);
  const system = await NatsSystem.connect(accessTo(nats), { onNotice });
  if (!logOnly) system.reportAbsences();
  await requireConfiguration(system, configuration).catch(async (error) => {
    await system.close();
    throw error;
  });
  return system;
}

/** The --data and --nats flags of an entry point, which GE636_DATA and GE636_NATS stand in for. */
export interface LocationFlags {
  data?: string;
  nats?: string;
}

/**
 * For an entry point, such as the gateway's: joins a system that someone else runs, and neither starts it nor
 * takes a lease on it.
 */
export async function connectFromEnvironment(
  { data, nats }: LocationFlags = {},
  timeoutMs = ANSWER_TIMEOUT_MS,
): Promise<NatsSystem> {
  const target = natsFrom(nats) ?? DataDirectory.open(dataDirectoryFrom(data), { mustExist: true });
  const isLocal = typeof target !== "string";
  const daemon = isLocal ? await connectToDaemon(target) : undefined;
  daemon?.socket.destroy();
  if (isLocal && !daemon) throw new UserError(`the system in ${target.root} is not up. Start it with: ge636 up`, 1);
  const durability = isLocal ? (target.settings().sync ? "synced" : "buffered") : "unknown";
  const { NatsSystem } = await import("./nats-system.js");
  return NatsSystem.connect({ ...accessTo(target), timeoutMs }, { connectTimeoutMs: timeoutMs, facts: { durability } });
}
