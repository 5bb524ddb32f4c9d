// Blobs, named by their SHA-256, in a JetStream object store.
// The store's messages are written and read here because the client library's own calls are not safe across a crash:
// after a lost acknowledgement its put deletes the chunks of an object that was stored, and its get then waits for ever.
import { createHash, randomUUID } from "node:crypto";
import { MissingBlob, type WriteOptions } from "../runtime/commit-log.js";
import type { Connection } from "./connection.js";
import { retryWhileFull } from "./storage-full.js";
import { EXPECTED_SEQUENCE, findMessage, isWrongSequence, type Stored } from "./stream.js";
import { ensureStream, messageLimit } from "./stream-config.js";

export const BUCKET = "ge636";
export const BLOB_STREAM = `OBJ_${BUCKET}`;
export const ALL_DESCRIPTIONS = `$O.${BUCKET}.M.>`;
export const ALL_CHUNKS = `$O.${BUCKET}.C.>`;
const CHUNK_BYTES = 512 * 2 ** 10;
/** Putting a blob that is older than this dates it afresh, so that `prune` spares it until an event names it. */
const FRESH_MS = 60_000;

/** An object's description, as the object store defines it. */
export interface Description {
  name: string;
  bucket: string;
  nuid: string;
  size: number;
  chunks: number;
  digest: string;
}

export function hashOf(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex");
}

export function chunkSubject(nuid: string): string {
  return `$O.${BUCKET}.C.${nuid}`;
}

export function descriptionIn({ data }: Stored): Description {
  return JSON.parse(Buffer.from(data).toString());
}

export class BlobStore {
  constructor(private readonly connection: Connection) {}

  ensure(): Promise<void> {
    const settings = { subjects: [ALL_CHUNKS, ALL_DESCRIPTIONS], allow_rollup_hdrs: true, allow_direct: true };
    return ensureStream(this.connection, BLOB_STREAM, settings);
  }

  async put(bytes: Uint8Array, options?: WriteOptions): Promise<string> {
    const hash = hashOf(bytes);
    for (;;) {
      const old = await this.describe(hash);
      if (old && Date.now() - old.storedAt / 1000 < FRESH_MS) return hash;
      const write = async (): Promise<unknown> => {
        const description = old?.data ?? JSON.stringify(await this.putChunks(hash, bytes));
        const headers = { "Nats-Rollup": "sub", [EXPECTED_SEQUENCE]: String(old?.sequence ?? 0) };
        return this.connection.requestOnce(descriptionSubject(hash), description, headers);
      };
      try {
        await retryWhileFull(this.connection, write, options);
        return hash;
      } catch (error) {
        // Someone has just put it, or pruned it.
        if (!isWrongSequence(error)) throw error;
      }
    }
  }

  async get(hash: string): Promise<Uint8Array> {
    const stored = /^[0-9a-f]{64}$/.test(hash) ? await this.describe(hash) : undefined;
    if (!stored) throw new MissingBlob(hash);
    const { nuid, size, chunks } = descriptionIn(stored);
    const bytes = new Uint8Array(size);
    for (let count = 0, at = 0, seq = 1; count < chunks; count++) {
      const chunk = await findMessage(this.connection, BLOB_STREAM, { seq, next_by_subj: chunkSubject(nuid) });
      if (!chunk || at + chunk.data.length > size) break;
      bytes.set(chunk.data, at);
      at += chunk.data.length;
      seq = chunk.sequence + 1;
    }
    if (hashOf(bytes) !== hash) throw new MissingBlob(hash, "is damaged");
    return bytes;
  }

  private describe(hash: string): Promise<Stored | undefined> {
    return findMessage(this.connection, BLOB_STREAM, { last_by_subj: descriptionSubject(hash) });
  }

  /** Each attempt has its own subject. The chunks of one that failed are left for `prune`. */
  private async putChunks(hash: string, bytes: Uint8Array): Promise<Description> {
    const nuid = randomUUID();
    const chunkBytes = Math.min(CHUNK_BYTES, messageLimit(this.connection, BLOB_STREAM));
    let chunks = 0;
    for (let at = 0; at < bytes.length; at += chunkBytes, chunks++) {
      await this.connection.requestOnce(chunkSubject(nuid), bytes.subarray(at, at + chunkBytes));
    }
    const digest = `SHA-256=${paddedBase64Url(Buffer.from(hash, "hex"))}`;
    return { name: hash, bucket: BUCKET, nuid, size: bytes.length, chunks, digest };
  }
}

function descriptionSubject(hash: string): string {
  return `$O.${BUCKET}.M.${paddedBase64Url(Buffer.from(hash))}`;
}

function paddedBase64Url(bytes: Buffer): string {
  return bytes.toString("base64").replaceAll("+", "-").replaceAll("/", "_");
}
