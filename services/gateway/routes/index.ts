// Every route of the API. Nothing that these files import may need Node, since a browser's worker runs them too.
import type { Gateway } from "../gateway.js";
import { RouteTable } from "../route-table.js";
import { configurationRoutes } from "./configuration.js";
import { eventRoutes } from "./events.js";
import { historyRoutes } from "./histories.js";
import { loadRoutes } from "./load-test.js";
import { processRoutes } from "./processes.js";
import { programRoutes } from "./programs.js";
import { queryRoutes } from "./queries.js";
import { streamRoutes } from "./stream.js";
import { systemRoutes } from "./system.js";

const ROUTES = [
  eventRoutes,
  streamRoutes,
  historyRoutes,
  queryRoutes,
  programRoutes,
  processRoutes,
  systemRoutes,
  configurationRoutes,
  loadRoutes,
];

export function routesOf(gateway: Gateway): RouteTable {
  const table = new RouteTable();
  for (const addRoutes of ROUTES) addRoutes(table, gateway);
  return table;
}
