import Type from "typebox";
import { writerName } from "../../../libs/events/writers.js";
import { LISTED_ROWS } from "../../../libs/limits.js";
import { settlesWithin } from "../../../libs/util/waiting.js";
import type { Gateway } from "../gateway.js";
import type { RouteTable } from "../route-table.js";
import { count, Done, fields, optional, responses, text } from "../schemas/common.js";
import { Cores, Health, Listing } from "../schemas/system.js";

const tags = ["system"];
const HEALTH_TIMEOUT_MS = 1_500;

export function systemRoutes(api: RouteTable, gateway: Gateway): void {
  healthRoutes(api, gateway);
  directoryRoutes(api, gateway);
  coreRoutes(api, gateway);
}

function healthRoutes(api: RouteTable, { system, platform: { version } }: Gateway): void {
  api.get(
    "/api/health",
    { schema: { tags, summary: "Each service's health, and the log's", response: responses(Health) } },
    async () => {
      const last = system.log.lastSequence().catch(() => undefined);
      const [services, answered] = await Promise.all([system.health(), settlesWithin(last, HEALTH_TIMEOUT_MS)]);
      const sequence = answered ? await last : undefined;
      return {
        version,
        services: services.map((each) => ({ ...each, name: writerName(each) })),
        log: {
          durability: system.facts.durability,
          natsVersion: system.facts.natsVersion,
          up: sequence !== undefined,
          sequence: sequence ?? 0,
        },
      };
    },
  );
}

function directoryRoutes(api: RouteTable, { client }: Gateway): void {
  const directoryQuery = fields({
    path: optional(text("By default /.")),
    from: optional(count("Entries to pass over.")),
  });
  api.get(
    "/api/directory",
    { schema: { tags, summary: "One directory's entries", querystring: directoryQuery, response: responses(Listing) } },
    async ({ query: { path = "/", from = 0 } }) => {
      const { entries } = await client.directory("list", { path });
      return { total: entries.length, entries: entries.slice(from, from + LISTED_ROWS) };
    },
  );

  const entry = fields({
    path: text('Such as "/lib/sine", or "/lib/sine:data". A directory goes with all that is in it.'),
  });
  api.post(
    "/api/directory/remove",
    { schema: { tags, summary: "Remove a segment, a link or a directory", body: entry, response: responses(Done) } },
    ({ body: { path } }) => client.directory("remove", { path, recursive: true }),
  );
}

function coreRoutes(api: RouteTable, { client }: Gateway): void {
  const frames = fields({
    frames: optional(
      Type.Integer({ description: "The most to list for each core.", minimum: 1, maximum: LISTED_ROWS }),
    ),
  });
  api.get(
    "/api/cores",
    { schema: { tags, summary: "What each core's frames hold", querystring: frames, response: responses(Cores) } },
    async ({ query }) => {
      const [configuration, cores, sharing] = await Promise.all([
        client.configuration(),
        client.cores(query.frames ?? LISTED_ROWS),
        client.sharing(),
      ]);
      return {
        ...configuration,
        cores: cores.map((core) => ({
          ...core,
          frames: core.frames.map(({ frame, page, owner, holders }) => ({
            frame,
            segment: page.name,
            page: page.page,
            owner,
            holders,
            users: owner ? undefined : (sharing[core.core]?.[page.contents] ?? 0),
          })),
        })),
      };
    },
  );
}
