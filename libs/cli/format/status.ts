// What `ge636 status` shows.
import type { Client, CoreSummary } from "../../client/client.js";
import { writerName } from "../../events/writers.js";
import { MAX_CORE_PAGES } from "../../limits.js";
import { table } from "./table.js";

interface Resident {
  id: string;
  name: string;
  frames: number;
  /** How many processes have it connected. */
  processes: number;
}

export async function showStatus(client: Client, options: { json?: boolean }): Promise<void> {
  const [configuration, services, summaries, sharing, processes] = await Promise.all([
    client.configuration(),
    client.system.health(),
    client.cores(MAX_CORE_PAGES),
    client.sharing(),
    client.processes(),
  ]);
  const states: Record<string, number> = {};
  for (const { state } of processes) states[state] = (states[state] ?? 0) + 1;
  const cores = summaries.map((core) => contentsOf(core, sharing[core.core]));
  if (options.json) {
    console.log(JSON.stringify({ configuration, ...client.system.facts, services, processes: states, cores }));
    return;
  }

  const { corePages, pageWords, cpus, replacement } = configuration;
  console.log(`set-up     --core ${corePages} --page-size ${pageWords} --cpus ${cpus} --replacement ${replacement}`);
  console.log(`log        ${client.system.facts.durability}, on nats-server ${client.system.facts.natsVersion}`);
  console.log(
    `services   ${services.map((each) => `${writerName(each)} ${each.up ? "up" : `down (${each.detail})`}`).join(", ")}`,
  );
  console.log(
    `processes  ${
      Object.entries(states)
        .map(([state, count]) => `${count} ${state}`)
        .join(", ") || "none"
    }`,
  );
  for (const { core, usedPages, privatePages, shared } of cores) {
    console.log(
      `\ncore ${core}: ${usedPages} of ${corePages} frames in use, ${privatePages} of them private to a process`,
    );
    const rows = shared.map(({ name, id, frames, processes }) => [name, id, frames, processes]);
    if (rows.length > 0) console.log(table(["ONE COPY OF", "ID", "FRAMES", "PROCESSES"], rows));
  }
}

function contentsOf(
  { core, usedPages, frames }: CoreSummary,
  sharing: Record<string, number>,
): { core: number; usedPages: number; privatePages: number; shared: Resident[] } {
  const shared = new Map<string, Resident>();
  for (const { page, owner } of frames) {
    if (owner !== 0) continue;
    const resident = shared.get(page.contents) ?? {
      id: page.contents,
      name: page.name,
      frames: 0,
      processes: sharing[page.contents] ?? 0,
    };
    resident.frames++;
    shared.set(page.contents, resident);
  }
  const privatePages = frames.filter((frame) => frame.owner !== 0).length;
  return {
    core,
    usedPages,
    privatePages,
    shared: [...shared.values()].sort((one, other) => other.processes - one.processes),
  };
}
