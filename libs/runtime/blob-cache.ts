// The blobs that a service's rules can see. A hash keeps the same array, since parsed objects are cached by it.
import type { Blobs } from "../events/blobs.js";
import { BLOB_CACHE_BYTES } from "../limits.js";
import { type BlobStore, MissingBlob } from "../log/blob-store.js";

const FETCHES_AT_ONCE = 16;

export class BlobCache implements Blobs {
  private readonly held = new Map<string, Uint8Array>();
  private bytesSinceSweep = 0;

  constructor(private readonly store: Pick<BlobStore, "get">) {}

  get(hash: string): Uint8Array | undefined {
    return this.held.get(hash);
  }

  /** A blob that the store lacks stays missing, so that only the inputs that need it are rejected. */
  async fetch(hashes: Iterable<string>): Promise<void> {
    const missing = [...new Set(hashes)].filter((hash) => !this.held.has(hash));
    const fetchRest = async (): Promise<void> => {
      for (let hash = missing.pop(); hash !== undefined; hash = missing.pop()) {
        try {
          const bytes = await this.store.get(hash);
          this.held.set(hash, bytes);
          this.bytesSinceSweep += bytes.length;
        } catch (error) {
          if (!(error instanceof MissingBlob)) throw error;
        }
      }
    };
    await Promise.all(Array.from({ length: Math.min(missing.length, FETCHES_AT_ONCE) }, fetchRest));
  }

  get sweepIsDue(): boolean {
    return this.bytesSinceSweep > BLOB_CACHE_BYTES;
  }

  sweep(inUse: Iterable<string>): void {
    const kept = new Set(inUse);
    for (const hash of this.held.keys()) if (!kept.has(hash)) this.held.delete(hash);
    this.bytesSinceSweep = 0;
  }
}
