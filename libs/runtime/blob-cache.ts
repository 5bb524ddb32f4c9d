// The blobs that a service's rules can see. A hash keeps the same array, since parsed objects are cached by it.
import type { Blobs } from "../events/blobs.js";
import { BLOB_CACHE_BYTES } from "../limits.js";
import { mapConcurrently } from "../util/concurrency.js";
import { MissingBlob } from "./commit-log.js";
import type { Log } from "./system.js";

const FETCHES_AT_ONCE = 16;

export class BlobCache implements Blobs {
  private readonly cached = new Map<string, Uint8Array>();
  private bytesSinceSweep = 0;

  constructor(private readonly log: Pick<Log, "getBlob">) {}

  get(hash: string): Uint8Array | undefined {
    return this.cached.get(hash);
  }

  /** A blob that the store lacks stays missing, so that only the inputs that need it are rejected. */
  async fetch(hashes: Iterable<string>): Promise<void> {
    const missing = [...new Set(hashes)].filter((hash) => !this.cached.has(hash));
    await mapConcurrently(missing, FETCHES_AT_ONCE, async (hash) => {
      try {
        const bytes = await this.log.getBlob(hash);
        this.cached.set(hash, bytes);
        this.bytesSinceSweep += bytes.length;
      } catch (error) {
        if (!(error instanceof MissingBlob)) throw error;
      }
    });
  }

  get sweepIsDue(): boolean {
    return this.bytesSinceSweep > BLOB_CACHE_BYTES;
  }

  sweep(inUse: Iterable<string>): void {
    const kept = new Set(inUse);
    for (const hash of this.cached.keys()) if (!kept.has(hash)) this.cached.delete(hash);
    this.bytesSinceSweep = 0;
  }
}
