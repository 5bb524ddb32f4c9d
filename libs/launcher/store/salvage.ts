// Gives a data directory a new store that holds the sound part of its damaged one, which is set aside as it is.
import { existsSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { MENDED_RECORDS } from "../../limits.js";
import { cutLog, type Scan, scanLog } from "../../log/scan.js";
import { messageOf, UserError } from "../../util/errors.js";
import { makeFolder } from "../../util/node/files.js";
import { Daemon } from "../daemon/daemon.js";
import { DataDirectory, SETTINGS_FILE } from "../data-directory.js";
import { accessTo } from "../nats/access.js";
import { findNatsServer } from "../nats/nats-binary.js";
import { stopOrphan, superviseServer } from "../nats/nats-server.js";
import { NatsSystem } from "../nats-system.js";
import { BlockCopy } from "./blocks.js";
import { damagedFiles } from "./seal.js";
import { copyFiles } from "./store-files.js";

const ABOUT_COMMITS = /^commit|streams.GE636.msgs.\d+\.blk /;

export interface Salvaged extends Scan {
  /** Where the damaged store now lies. With no damage there is none, and nothing has been changed. */
  original?: string;
  /** False if the damage was to the server's own records, or to blobs that no commit needs. */
  isCut: boolean;
}

export async function salvage(directory: DataDirectory, onNotice: (text: string) => void): Promise<Salvaged> {
  // A daemon that has stopped keeps every other out until it closes its sockets.
  const daemon = await Daemon.elect(directory, { onNotice });
  if (!daemon) throw new UserError(`the system in ${directory.root} is up. Stop whatever uses it, and try again.`);
  const [store, scratch] = [directory.path("store"), directory.path("salvaging")];
  const removeScratch = (): void => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  try {
    await daemon.stop();
    await stopOrphan(directory);
    removeScratch();
    const copy = DataDirectory.open(scratch);
    const blocks = new BlockCopy(store, copy.path("store"));
    let scan: Scan | undefined;
    while (!scan) scan = await cutCopy(copy, blocks, onNotice);
    const files = damagedFiles(store, true);
    const damage = [...(blocks.damage.length > 0 ? blocks.damage : files), ...scan.damage];
    const isCut = damage.some((text) => ABOUT_COMMITS.test(text));
    if (damage.length === 0) return { ...scan, isCut };

    const original = setAside(directory);
    if (scan.sound.sequence > 0) renameSync(copy.path("store"), store);
    return { ...scan, damage, isCut, original };
  } finally {
    removeScratch();
    daemon.closeSockets();
  }
}

/** Gives nothing if a block had to be mended, after which the server must start afresh. */
async function cutCopy(
  copy: DataDirectory,
  blocks: BlockCopy,
  onNotice: (text: string) => void,
): Promise<Scan | undefined> {
  try {
    blocks.write();
  } catch (error) {
    throw new UserError(`nothing was changed, because the store could not be copied: ${messageOf(error)}`, 1);
  }
  const server = superviseServer(copy, await findNatsServer(onNotice), onNotice);
  let system: NatsSystem | undefined;
  try {
    await server.ready;
    system = await NatsSystem.connect(accessTo(copy));
    if (blocks.damage.length < MENDED_RECORDS && blocks.mend()) return undefined;
    const scan = await scanLog(system.log);
    if (scan.sound.sequence > 0) await cutLog(system.log, scan);
    return scan;
  } finally {
    await system?.close();
    await server.stop();
  }
}

/** What is set aside is a data directory too. Snapshots go with it, since they may be of commits that are lost. */
function setAside(directory: DataDirectory): string {
  let number = 1;
  while (existsSync(directory.path(`damaged-${number}`))) number++;
  const folder = directory.path(`damaged-${number}`);
  makeFolder(folder, 0o700);
  copyFiles(directory.root, folder, [SETTINGS_FILE]);
  for (const name of ["snapshots", "store"]) {
    if (existsSync(directory.path(name))) renameSync(directory.path(name), join(folder, name));
  }
  return folder;
}
