// A service instance's snapshot as a file. It is a cache: any doubt, and it is not used.
import { mkdir, readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { Readable } from "node:stream";
import { type Writer, writerName } from "../../events/writers.js";
import { hashOf } from "../../log/blob-store.js";
import { Snapshot } from "../../protocol/ge636/v1/log.js";
import { withLargeField } from "../../runtime/saved-state.js";
import type { SnapshotStore, StoredSnapshot } from "../../runtime/snapshots.js";
import { writeAtomically } from "../../util/node/files.js";
import { packageVersion } from "../../util/node/package.js";

const SAVED_TAG = 34;

export class SnapshotFile implements SnapshotStore {
  private readonly name: string;

  constructor(
    private readonly folder: string,
    writer: Writer,
  ) {
    this.name = `${writerName(writer)}.snapshot`;
  }

  async load(): Promise<StoredSnapshot | undefined> {
    const snapshot = await readFile(join(this.folder, this.name))
      .then((bytes) => Snapshot.decode(bytes))
      .catch(() => undefined);
    if (!snapshot?.sequence || !snapshot.head || snapshot.release !== packageVersion()) return undefined;
    const { sequence, head, saved, hash } = snapshot;
    return hash === hashOf(saved) ? { sequence, head, saved } : undefined;
  }

  async save({ sequence, head, saved }: StoredSnapshot): Promise<void> {
    const rest = Snapshot.create({ release: packageVersion(), sequence, head, hash: hashOf(saved) });
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    await this.removeTemporaries();
    const pieces = withLargeField(Snapshot.encode(rest), SAVED_TAG, saved);
    await writeAtomically(join(this.folder, this.name), Readable.from(pieces), { mode: 0o600 });
  }

  /** Each crash in the middle of a save leaves one, under a name of its own. */
  private async removeTemporaries(): Promise<void> {
    for (const name of await readdir(this.folder)) {
      if (name.startsWith(`${this.name}.`) && /\.(tmp|part)$/.test(name)) {
        await rm(join(this.folder, name), { force: true });
      }
    }
  }
}
