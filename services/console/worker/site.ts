// The whole system as the static site runs it: the services, the gateway's routes, and a few routes of its own.
import Type, { type Static } from "typebox";
import { Gateway, type Platform } from "../../gateway/gateway.js";
import { routesOf } from "../../gateway/routes/index.js";
import { count, responses, text } from "../../gateway/schemas/common.js";
import type { Served } from "./serve-messages.js";
import { noteRun, shareRoutes } from "./share-routes.js";
import type { StoredLog } from "./stored-log.js";
import { WorkerSystem } from "./system.js";
import { Watchdog } from "./watchdog.js";

const SiteStatus = Type.Object({
  unsaved: text("Why histories are not being stored, if they are not."),
  suspendedFor: text("The limit at which everything was suspended, if it was."),
  live: count("Processes that have not ended."),
  running: count("Those that neither wait nor are suspended."),
  logBytes: count("The size of the log."),
});
export type SiteStatus = Static<typeof SiteStatus>;

export interface SiteOptions {
  log: StoredLog;
  platform: Platform;
  unsaved(): string;
  closing: AbortSignal;
}

export async function startSite({ log, platform, unsaved, closing }: SiteOptions): Promise<Served> {
  const system = await WorkerSystem.start(log);
  closing.addEventListener("abort", () => system.close());
  const onRun: Platform["onRun"] = (process, request) => noteRun(gateway, log, process, request);
  const gateway: Gateway = new Gateway(system, { ...platform, onRun }, closing);
  const watchdog = new Watchdog(system, log, gateway.loadTests);
  watchdog.watch(closing);

  const routes = routesOf(gateway);
  shareRoutes(routes, gateway, log);
  const schema = { tags: ["site"], summary: "How the site fares", response: responses(SiteStatus) };
  routes.get("/api/site", { schema }, () => {
    const { reason: suspendedFor, live, running } = watchdog;
    return { unsaved: unsaved(), suspendedFor, live, running, logBytes: log.bytes };
  });
  return { routes, stored: log.stored };
}
