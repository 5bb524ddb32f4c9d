// A service's Prometheus metrics, and the health check that a container runtime asks for.
import { once } from "node:events";
import { createServer, type RequestListener, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import type { Histogram, Registry } from "prom-client";
import type { Event } from "../../events/event.js";
import type { Presence } from "../../protocol/ge636/v1/log.js";
import { joinHostPort } from "../../rpc/grpc.js";
import type { Listening } from "../../rpc/server.js";
import { messageOf, UserError } from "../../util/errors.js";
import { isSecret } from "../../util/node/secrets.js";

const COMMIT_BUCKETS_SECONDS = [0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5, 2.5];

/** Counts are plain numbers until someone asks for them, so an unwatched service pays next to nothing. */
export class Metrics {
  private readonly events = new Map<string, { count: number }>();
  private commits = 0;
  private commitBytes = 0;
  private commitSeconds: Histogram | undefined;
  private registry: Promise<Registry> | undefined;

  constructor(private readonly presence: () => Presence) {}

  countEvent({ type }: Event): void {
    const counter = this.events.get(type);
    if (counter) counter.count++;
    else this.events.set(type, { count: 1 });
  }

  countCommit(bytes: number, tookMs: number): void {
    this.commits++;
    this.commitBytes += bytes;
    this.commitSeconds?.observe(tookMs / 1000);
  }

  /** Serves /metrics to those who have the secret, and /healthz, which says only up or not, to anyone. */
  async serve({ host, port, secret, tls }: Listening): Promise<{ server: Server; port: number }> {
    const respond: RequestListener = async ({ url = "", headers }, response) => {
      const [path] = url.split("?");
      if (path === "/healthz") {
        const { claim, detail } = this.presence();
        response.writeHead(claim && !detail ? 200 : 503).end(claim && !detail ? "up\n" : "not ready\n");
      } else if (path !== "/metrics") {
        response.writeHead(404).end("Try /metrics or /healthz.\n");
      } else if (!isSecret(headers.authorization, `Bearer ${secret}`)) {
        response.writeHead(401, { "www-authenticate": "Bearer" }).end("Send the system's token as a bearer token.\n");
      } else {
        this.registry ??= this.register();
        const registry = await this.registry;
        response.writeHead(200, { "content-type": registry.contentType }).end(await registry.metrics());
      }
    };
    const server = tls ? (await import("node:https")).createServer(tls, respond) : createServer(respond);
    await once(server.listen(port, host), "listening").catch((error) => {
      throw new UserError(`cannot listen on ${joinHostPort(host, port)}: ${messageOf(error)}`);
    });
    return { server, port: (server.address() as AddressInfo).port };
  }

  private async register(): Promise<Registry> {
    const { Counter, Gauge, Histogram, Registry, collectDefaultMetrics } = await import("prom-client");
    const registry = new Registry();
    const registers = [registry];
    registry.setDefaultLabels({ service: this.presence().writer });
    collectDefaultMetrics({ register: registry });

    const counter = (name: string, help: string, read: () => [labels: { type?: string }, count: number][]): void => {
      const collect = (): void => {
        metric.reset();
        for (const [labels, count] of read()) metric.inc(labels, count);
      };
      const metric = new Counter({ name, help, labelNames: ["type"], registers, collect });
    };
    const gauge = (name: string, help: string, read: () => number): void => {
      const metric: InstanceType<typeof Gauge> = new Gauge({
        name,
        help,
        registers,
        collect: () => metric.set(read()),
      });
    };
    counter("ge636_events_total", "Events decided.", () =>
      [...this.events].map(([type, { count }]) => [{ type }, count]),
    );
    counter("ge636_commits_total", "Commits acknowledged.", () => [[{}, this.commits]]);
    counter("ge636_commit_bytes_total", "Bytes of events acknowledged.", () => [[{}, this.commitBytes]]);
    gauge("ge636_lag_commits", "Other services' commits yet to be read.", () => this.presence().lag);
    gauge("ge636_held", "1 while recovering, cut off from NATS or out of room.", () =>
      this.presence().detail ? 1 : 0,
    );
    this.commitSeconds = new Histogram({
      name: "ge636_commit_seconds",
      help: "From sending a commit to its acknowledgement, since the first scrape.",
      buckets: COMMIT_BUCKETS_SECONDS,
      registers,
    });
    return registry;
  }
}
