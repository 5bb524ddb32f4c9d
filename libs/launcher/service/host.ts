// Loads a service's rules by name and serves them in this process.
import type { ServiceName, Writer } from "../../events/writers.js";
import type { NatsLog } from "../../log/log.js";
import { type AnyService, type ServeOptions, type Serving, serve } from "./serve.js";

/** By a computed name, since libs/ must not depend on the services that are built on it. */
export async function loadService(name: ServiceName): Promise<AnyService> {
  return (await import(`../../../services/${name}/service.js`)).service;
}

export async function hostService(
  log: NatsLog,
  { service, partition }: Writer,
  options: Omit<ServeOptions, "partition">,
): Promise<Serving> {
  return serve(log, await loadService(service), { ...options, partition });
}
