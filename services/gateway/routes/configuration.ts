// The system's set-up: its core, its pages and its CPUs.
import type { Client } from "../../../libs/client/client.js";
import type { Configuration } from "../../../libs/events/messages.js";
import { SET_UP_MS } from "../../../libs/limits.js";
import { mapConcurrently } from "../../../libs/util/concurrency.js";
import { counted } from "../../../libs/util/text.js";
import { sleep } from "../../../libs/util/waiting.js";
import type { Gateway } from "../gateway.js";
import { HttpError } from "../http-errors.js";
import type { RouteTable } from "../route-table.js";
import { responses } from "../schemas/common.js";
import { SetUp, SetUpRequest } from "../schemas/system.js";

const tags = ["system"];
const response = responses(SetUp);
const KILLS_AT_ONCE = 256;
const POLL_MS = 50;

export function configurationRoutes(api: RouteTable, { client }: Gateway): void {
  const setUp = async (): Promise<SetUp> => ({
    ...(await client.configuration()),
    live: (await liveProcesses(client)).length,
  });
  api.get("/api/configuration", { schema: { tags, summary: "How the system is set up", response } }, setUp);

  api.post(
    "/api/configuration",
    { schema: { tags, summary: "Change the set-up, which empties every core", body: SetUpRequest, response } },
    async ({ body: { endProcesses, ...changes } }) => {
      if (endProcesses) await endEveryProcess(client);
      const { live, ...old } = await setUp();
      const wanted = { ...old, ...changes };
      if (live > 0 && (wanted.pageWords !== old.pageWords || wanted.cpus !== old.cpus)) {
        const alive = counted(live, "process is", "processes are");
        throw new HttpError(409, `the page size and the CPUs cannot change while ${alive} running or suspended`);
      }
      await client.process("configure", { configuration: wanted });
      if (wanted.cpus > old.cpus) await requireCpus(client, wanted.cpus, old);
      return setUp();
    },
  );
}

async function liveProcesses(client: Client): Promise<number[]> {
  const { processes } = await client.process("listProcesses", {});
  return processes.filter(({ state }) => state !== "finished" && state !== "killed").map(({ id }) => id);
}

/** A family may fork while it is being ended, so this goes on until none is left. */
async function endEveryProcess(client: Client): Promise<void> {
  const ended = await holdsSoon(async () => {
    const live = await liveProcesses(client);
    // One that has just ended by itself refuses.
    await mapConcurrently(live, KILLS_AT_ONCE, (process) => client.process("kill", { process }).catch(() => {}));
    return live.length === 0;
  });
  if (!ended) throw new HttpError(503, "some processes have not ended yet");
}

/** A process on a CPU that nobody hosts would wait for ever, so such a set-up is taken back. */
async function requireCpus(client: Client, cpus: number, old: Configuration): Promise<void> {
  const answering = async (service: string): Promise<number> =>
    (await client.system.health()).filter((each) => each.service === service && each.up).length;
  if (await holdsSoon(async () => (await answering("cpu")) >= cpus && (await answering("linker")) >= cpus)) return;
  await client.process("configure", { configuration: old });
  throw new HttpError(409, `this system does not have ${cpus} CPUs running; start it with: ge636 up --cpus ${cpus}`);
}

async function holdsSoon(condition: () => Promise<boolean>): Promise<boolean> {
  for (const deadline = performance.now() + SET_UP_MS; !(await condition()); await sleep(POLL_MS)) {
    if (performance.now() > deadline) return false;
  }
  return true;
}
