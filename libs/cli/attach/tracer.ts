// The lines of --trace.
import type { Client } from "../../client/client.js";
import type { Event, Header } from "../../events/event.js";
import { isTraced, Narrator, traceLine } from "../../history/describe/narrator.js";

export interface Tracer {
  wants(header: Header): boolean;
  lineFor(event: Event): Promise<string | undefined>;
}

/** A line about any other process of the family ends with that one's id. */
export async function tracerFor(client: Client, id: number): Promise<Tracer> {
  const narrator = new Narrator();
  const met = new Set<number>();
  return {
    wants: (header) => isTraced(header) || Narrator.needs(header),
    async lineFor(event) {
      if (event.type !== "ProcessCreated" && !met.has(event.process)) {
        narrator.meet(event.process, (await client.image(event.process))?.image.segments ?? []);
      }
      met.add(event.process);
      const narration = await narrator.tell(event, client.system.log);
      if (!narration.traced) return undefined;
      return traceLine(event, narration) + (event.process === id ? "" : `  [process ${event.process}]`);
    },
  };
}
