import Type from "typebox";
import { LISTED_ROWS, TYPED_AHEAD_LINES } from "../../../libs/limits.js";
import type { Gateway } from "../gateway.js";
import { HttpError } from "../http-errors.js";
import type { RouteTable } from "../route-table.js";
import { count, Done, fields, flag, optional, ProcessId, responses } from "../schemas/common.js";
import { ProcessList, ResumeRequest, Transcript } from "../schemas/programs.js";

const tags = ["processes"];
const params = fields({ id: ProcessId });

export function processRoutes(api: RouteTable, gateway: Gateway): void {
  queryRoutes(api, gateway);
  commandRoutes(api, gateway);
}

function queryRoutes(api: RouteTable, { client, processIndex, transcripts }: Gateway): void {
  const querystring = fields({
    family: optional(count("Only this process's family.")),
    from: optional(count("Processes to pass over.")),
    limit: optional(Type.Integer({ description: "By default 100.", minimum: 1, maximum: LISTED_ROWS })),
  });
  api.get(
    "/api/processes",
    { schema: { tags, summary: "The processes, family by family", querystring, response: responses(ProcessList) } },
    async ({ query: { family, from = 0, limit = 100 } }) => {
      const processes = (await client.processes(family)).sort((a, b) => b.root - a.root || a.id - b.id);
      return { total: processes.length, processes: processes.slice(from, from + limit) };
    },
  );

  const Latest = Type.Object({ process: count("0 if nothing has run.") });
  api.get(
    "/api/processes/latest",
    { schema: { tags, summary: "The first process of the newest family", response: responses(Latest) } },
    async () => ({ process: await processIndex.latest() }),
  );

  api.get(
    "/api/processes/:id/typewriter",
    { schema: { tags, summary: "What its family typed and was given", params, response: responses(Transcript) } },
    async ({ params: { id } }) => {
      const [member] = await client.processes(id);
      if (!member) throw new HttpError(404, `process ${id} is not among the live processes or the latest that ended`);
      return transcripts.of(member.root);
    },
  );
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
