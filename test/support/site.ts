// The static site's worker and a tab's connection to it, in this process and with an array for its store.
import { onTestFinished } from "vitest";
import { thisMachine } from "../../libs/load/run/on-node.js";
import { Connection } from "../../services/console/site/connection.js";
import { serveMessages } from "../../services/console/worker/serve-messages.js";
import { startSite } from "../../services/console/worker/site.js";
import { StoredLog } from "../../services/console/worker/stored-log.js";
import { readExamples } from "../../services/gateway/http/examples.js";
import { Api } from "./real/gateway.js";

/** @param entries what an earlier one stored. */
export async function siteInMemory(entries = []) {
  const closing = new AbortController();
  onTestFinished(() => closing.abort());
  const stored = [...entries];
  const log = await StoredLog.restore(entries, async (more) => void stored.push(...structuredClone(more)));
  const platform = { version: "0.0.0", machine: thisMachine(), examples: readExamples };
  const connection = new Connection();
  const tab = { postMessage: (message) => connection.receive(message), onmessage: null };
  serveMessages(tab, startSite({ log, platform, unsaved: () => "", closing: closing.signal }));
  connection.attach({ postMessage: (data) => tab.onmessage({ data }) });
  const api = new Api(".", (href, options) => connection.fetch(href.slice("./".length), options));
  return Object.assign(api, { log, stored });
}
