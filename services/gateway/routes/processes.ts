import Type from "typebox";
import { LISTED_ROWS, TYPED_AHEAD_LINES } from "../../../libs/limits.js";
import type { Gateway } from "../gateway.js";
import { HttpError } from "../http-errors.js";
import { Download, type RouteTable } from "../route-table.js";
import { count, Done, FileBytes, fields, flag, optional, ProcessId, responses, text } from "../schemas/common.js";
import { ProcessList, type ProcessSummary, ResumeRequest, Transcript } from "../schemas/programs.js";

const tags = ["processes"];
const params = fields({ id: ProcessId });

export function processRoutes(api: RouteTable, gateway: Gateway): void {
  queryRoutes(api, gateway);
  commandRoutes(api, gateway);
}

function queryRoutes(api: RouteTable, { client, processIndex, transcripts }: Gateway): void {
  const querystring = fields({
    family: optional(count("Only this process's family.")),
    search: optional(text("Only those whose id, name, state or working directory holds each of these words.")),
    from: optional(count("Processes to pass over.")),
    limit: optional(Type.Integer({ description: "By default 100.", minimum: 1, maximum: LISTED_ROWS })),
  });
  api.get(
    "/api/processes",
    { schema: { tags, summary: "The processes, family by family", querystring, response: responses(ProcessList) } },
    async ({ query: { family, search = "", from = 0, limit = 100 } }) => {
      const processes = (await client.processes(family))
        .filter(matcherOf(search))
        .sort((a, b) => b.root - a.root || a.id - b.id);
      return { total: processes.length, processes: processes.slice(from, from + limit) };
    },
  );

  const Latest = Type.Object({ process: count("0 if nothing has run.") });
  api.get(
    "/api/processes/latest",
    { schema: { tags, summary: "The first process of the newest family", response: responses(Latest) } },
    async () => ({ process: await processIndex.latest() }),
  );

  const rootOf = async (id: number): Promise<number> => {
    const [member] = await client.processes(id);
    if (!member) throw new HttpError(404, `process ${id} is not among the live processes or the latest that ended`);
    return member.root;
  };
  api.get(
    "/api/processes/:id/typewriter",
    { schema: { tags, summary: "What its family typed and was given", params, response: responses(Transcript) } },
    async ({ params: { id } }) => transcripts.of(await rootOf(id)),
  );

  const response = responses(Type.Unsafe<Download>(FileBytes));
  api.get(
    "/api/processes/:id/typewriter/file",
    { schema: { tags, summary: "The whole of that, as a text file", params, response } },
    async ({ params: { id } }) => new Download(`process-${id}.txt`, transcripts.whole(await rootOf(id))),
  );
}

function matcherOf(search: string): (process: ProcessSummary) => boolean {
  const words = search.toLowerCase().match(/\S+/g) ?? [];
  return ({ id, name, state, workingDirectory }) =>
    words.every((word) => `process ${id} ${name} ${state} ${workingDirectory}`.toLowerCase().includes(word));
}

function commandRoutes(api: RouteTable, { client }: Gateway): void {
  const response = responses(Done);
  api.post(
    "/api/processes/:id/resume",
    { schema: { tags, summary: "Go on with a suspended process", params, body: ResumeRequest, response } },
    ({ params, body }) => client.process("resume", { ...body, process: params.id }),
  );

  api.post(
    "/api/processes/:id/stop",
    { schema: { tags, summary: "Suspend a process", params, response } },
    ({ params }) => client.process("stop", { process: params.id }),
  );

  api.post("/api/processes/:id/kill", { schema: { tags, summary: "End a process", params, response } }, ({ params }) =>
    client.process("kill", { process: params.id }),
  );

  const body = fields({
    lines: Type.Array(Type.String(), { maxItems: TYPED_AHEAD_LINES }),
    end: optional(flag("No more will come, until the next resume.")),
  });
  api.post(
    "/api/processes/:id/typewriter",
    { schema: { tags, summary: "Type lines for its family to read", params, body, response } },
    ({ params, body }) => client.process("type", { ...body, process: params.id }),
  );
}
