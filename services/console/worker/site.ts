// The whole system as the static site runs it: the services, the gateway's routes, and a few routes of its own.
import Type, { type Static } from "typebox";
import { Gateway, type Platform } from "../../gateway/gateway.js";
import { routesOf } from "../../gateway/routes/index.js";
import { count, Done, responses, text } from "../../gateway/schemas/common.js";
import type { Served } from "./serve-messages.js";
import type { StoredLog } from "./stored-log.js";
import { WorkerSystem } from "./system.js";
import { Watchdog } from "./watchdog.js";

const tags = ["site"];

export const SiteStatus = Type.Object({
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
  const gateway = new Gateway(system, platform, closing);
  const watchdog = new Watchdog(system, log, gateway.loadTests);
  watchdog.watch(closing);

  const routes = routesOf(gateway);
  routes.get("/api/site", { schema: { tags, summary: "How the site fares", response: responses(SiteStatus) } }, () => ({
    unsaved: unsaved(),
    suspendedFor: watchdog.reason,
    live: watchdog.live,
    running: watchdog.running,
    logBytes: log.bytes,
  }));
  const schema = { tags, summary: "End every process", response: responses(Done) };
  routes.post("/api/site/end-all", { schema }, () => watchdog.endEveryProcess().then(() => ({})));
  return { routes, stored: log.stored };
}
