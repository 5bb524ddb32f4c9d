// What the site keeps in the browser's IndexedDB. docs/internals/file-formats.md has the layout.
import type { Writer } from "../../../libs/events/writers.js";
import { SITE_HISTORY_FILES } from "../../../libs/limits.js";
import { checkFormat, LOG_FORMAT } from "../../../libs/runtime/commit-log.js";
import { UserError } from "../../../libs/util/errors.js";

/** The database's own version, so the browser refuses to open a newer one. */
const STORE_FORMAT = 1;

export type Entry =
  | { kind: "commit"; writer: Writer; head: Uint8Array; events: Uint8Array }
  | { kind: "blob"; bytes: Uint8Array }
  /** The blob that holds the sources of a process, or of a shared history. */
  | { kind: "program"; key: string; blob: string };

interface Heading {
  logFormat: number;
  /** Goes up whenever a worker takes the store over. Only the latest may write. */
  owner: number;
  /** The names of the history files that were opened, oldest first. */
  files: string[];
}

export class StoreTakenOver extends Error {}

export class Store {
  private constructor(
    private readonly database: IDBDatabase,
    readonly owner: number,
  ) {}

  /** Takes the store over from any other tab's worker, and gives all that it holds of the log. */
  static async claim(name: string): Promise<{ store: Store; entries: Entry[] }> {
    const database = await open(name);
    const transaction = database.transaction(["heading", "log"], "readwrite");
    const heading = (await headingIn(transaction)) ?? { logFormat: LOG_FORMAT, owner: 0, files: [] };
    checkFormat(heading.logFormat, "the log that this browser has stored");
    const owner = heading.owner + 1;
    transaction.objectStore("heading").put({ ...heading, logFormat: LOG_FORMAT, owner }, 0);
    const batches = await resultOf<Entry[][]>(transaction.objectStore("log").getAll());
    return { store: new Store(database, owner), entries: batches.flat() };
  }

  append(entries: Entry[]): Promise<void> {
    return this.write((transaction) => transaction.objectStore("log").add(entries));
  }

  keepFile(name: string, bytes: Uint8Array): Promise<void> {
    return this.write((transaction, heading) => {
      const files = [...heading.files.filter((each) => each !== name), name];
      for (const oldest of files.splice(0, files.length - SITE_HISTORY_FILES)) {
        transaction.objectStore("files").delete(oldest);
      }
      transaction.objectStore("files").put(bytes, name);
      transaction.objectStore("heading").put({ ...heading, files }, 0);
    });
  }

  findFile(name: string): Promise<Uint8Array | undefined> {
    return resultOf(this.database.transaction("files").objectStore("files").get(name));
  }

  /** The owner is checked in the same transaction, so two tabs can never both write. */
  private async write(change: (transaction: IDBTransaction, heading: Heading) => void): Promise<void> {
    const transaction = this.database.transaction(["heading", "log", "files"], "readwrite");
    const heading = await headingIn(transaction);
    if (heading?.owner !== this.owner) throw new StoreTakenOver();
    change(transaction, heading);
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
  }
}

async function open(name: string): Promise<IDBDatabase> {
  const opening = indexedDB.open(name, STORE_FORMAT);
  opening.onupgradeneeded = () => {
    opening.result.createObjectStore("heading");
    opening.result.createObjectStore("log", { autoIncrement: true });
    opening.result.createObjectStore("files");
  };
  const database = await resultOf(opening).catch((error) => {
    if (error?.name !== "VersionError") throw error;
    throw new UserError("the histories in this browser were stored by a newer ge636, and are left as they are");
  });
  // Another tab is deleting it, or a later release is upgrading it.
  database.onversionchange = () => database.close();
  return database;
}

function headingIn(transaction: IDBTransaction): Promise<Heading | undefined> {
  return resultOf(transaction.objectStore("heading").get(0));
}

function resultOf<Result>(request: IDBRequest<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}
