// The static site's worker. Its name is that of its store.
import { messageOf, UserError } from "../../../libs/util/errors.js";
import type { Example, Platform } from "../../gateway/gateway.js";
import type { FromWorker, Port, ToWorker } from "./messages.js";
import { type Served, serveMessages } from "./serve-messages.js";
import { startSite } from "./site.js";
import { Store, StoreTakenOver } from "./store.js";
import { StoredLog } from "./stored-log.js";

/** Put here by vite.config.ts. */
declare const BUILT_IN: { version: string; examples: Example[] };

const tab = self as unknown as Port<FromWorker, ToWorker>;
let store: Store | undefined;
/** The system works without a store, and the page says why nothing is kept. */
let unsaved = "";

const served = start().catch((error) => {
  throw new UserError(`the stored log cannot be read: ${messageOf(error)}. Choose More, then Start afresh`, 1);
});
serveMessages(tab, served);

async function start(): Promise<Served> {
  const claimed = await Store.claim(self.name).catch(stopStoring);
  store = claimed?.store;
  if (store) tab.postMessage({ kind: "claimed", owner: store.owner });
  const log = await StoredLog.restore(claimed?.entries ?? [], async (entries) => {
    await store?.append(entries).catch(stopStoring);
  });
  return startSite({ log, platform: thisBrowser(), unsaved: () => unsaved, closing: new AbortController().signal });
}

async function stopStoring(error: unknown): Promise<undefined> {
  if (error instanceof StoreTakenOver) {
    // Nothing more is answered. The tab ends this worker, and turns to the one that took over.
    tab.postMessage({ kind: "superseded" });
    await new Promise(() => {});
  }
  store = undefined;
  unsaved = messageOf(error) || "the browser's storage is full";
}

function thisBrowser(): Platform {
  const { version, examples } = BUILT_IN;
  const { hardwareConcurrency: cores, userAgent: platform } = navigator;
  return {
    version,
    machine: { processor: "a browser", cores, memoryBytes: 0, platform, node: "" },
    examples: async () => examples,
    files: {
      keep: async (name, bytes) => store?.keepFile(name, bytes).catch(stopStoring),
      find: async (name) => store?.findFile(name),
    },
  };
}
