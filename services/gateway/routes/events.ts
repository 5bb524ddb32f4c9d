import type { EventType } from "../../../libs/events/event.js";
import { parseEventId } from "../../../libs/events/writers.js";
import { isTraced } from "../../../libs/history/describe/describer.js";
import { CAUSES_SHOWN } from "../../../libs/limits.js";
import type { Gateway } from "../gateway.js";
import { HttpError } from "../http-errors.js";
import type { RouteTable } from "../route-table.js";
import { EventId, fields, responses } from "../schemas/common.js";
import { type DescribedEvent, EventWindow, Filter, FoundEvent, WindowQuery } from "../schemas/events.js";
import type { EventIndex } from "../views/event-index.js";

const tags = ["events"];

export function eventRoutes(api: RouteTable, { eventIndexes }: Gateway): void {
  api.get(
    "/api/events",
    {
      schema: {
        tags,
        summary: "A window of the log, or of one history, with each event in words",
        querystring: WindowQuery,
        response: responses(EventWindow),
      },
    },
    async ({ query: { from = 0, limit = 100, ...filter } }) => (await eventIndexes.of(filter)).window(from, limit),
  );

  api.get(
    "/api/events/:id",
    {
      schema: {
        tags,
        summary: "One event, its cause, and where it stands among those that pass a filter",
        params: fields({ id: EventId }),
        querystring: Filter,
        response: responses(FoundEvent),
      },
    },
    async ({ params, query }) => {
      const id = parseEventId(params.id);
      const index = await eventIndexes.of(query);
      const found = id && (await index.find(id));
      if (!found) throw new HttpError(404, `there is no event ${params.id}${query.history ? " in this history" : ""}`);
      // A history has no cause that is another process's event.
      const cause = await causeOf(index, found.event);
      return { ...found, cause, tracedCause: await nearestTraced(index, cause) };
    },
  );
}

async function causeOf(index: EventIndex, event: DescribedEvent): Promise<DescribedEvent | undefined> {
  const id = parseEventId(event.cause ?? "");
  return id ? (await index.find(id))?.event : undefined;
}

async function nearestTraced(index: EventIndex, first?: DescribedEvent): Promise<DescribedEvent | undefined> {
  for (let [event, passed] = [first, 0]; event && passed < CAUSES_SHOWN; passed++) {
    if (isTraced({ type: event.type as EventType })) return event;
    event = await causeOf(index, event);
  }
  return undefined;
}
