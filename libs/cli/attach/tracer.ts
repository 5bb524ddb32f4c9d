// The lines of --trace.
import type { Client } from "../../client/client.js";
import type { Event, Header } from "../../events/event.js";
import { EventDescriber, isTraced, traceLine } from "../../history/describe/describer.js";

export interface Tracer {
  wants(header: Header): boolean;
  lineFor(event: Event): Promise<string | undefined>;
}

/** A line about any other process of the family ends with that one's id. */
export async function tracerFor(client: Client, id: number): Promise<Tracer> {
  const describer = new EventDescriber();
  const seen = new Set<number>();
  return {
    wants: (header) => isTraced(header) || EventDescriber.needs(header),
    async lineFor(event) {
      if (event.type !== "ProcessCreated" && !seen.has(event.process)) {
        describer.setSegments(event.process, (await client.image(event.process))?.image.segments ?? []);
      }
      seen.add(event.process);
      const description = await describer.describe(event, client.system.log);
      if (!description.traced) return undefined;
      return traceLine(event, description) + (event.process === id ? "" : `  [process ${event.process}]`);
    },
  };
}
