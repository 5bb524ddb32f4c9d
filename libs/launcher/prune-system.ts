// Prunes a running system.

import { writerName } from "../events/writers.js";
import { type Pruned, prune, writersIn } from "../log/prune.js";
import { UserError } from "../util/errors.js";
import { loggerFor } from "../util/node/logger.js";
import type { NatsSystem } from "./nats-system.js";
import { hostService } from "./service/host.js";
import type { Serving } from "./service/serve.js";

export async function pruneSystem(system: NatsSystem, blobGraceMs?: number): Promise<Pruned> {
  const health = await system.health();
  const down = health.filter(({ up }) => !up).map(writerName);
  if (down.length > 0) throw new UserError(`nothing was pruned, because ${down.join(", ")} must be up for it`, 1);

  // Partitions left over from a time with more CPUs may be wanted again, so they need their checkpoints too.
  const current = new Set(health.map(writerName));
  const hosted: Serving[] = [];
  try {
    for (const writer of await writersIn(system.log)) {
      const name = writerName(writer);
      if (!current.has(name)) hosted.push(await hostService(system.log, writer, { logger: loggerFor(name, "warn") }));
    }
    return await prune(system.log, blobGraceMs);
  } finally {
    await Promise.all(hosted.map((serving) => serving.stop()));
  }
}
