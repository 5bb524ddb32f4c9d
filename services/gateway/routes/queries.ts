// Questions of a whole history. Each runs it again, and stops when its client has gone.
import Type, { type TSchema } from "typebox";
import type { Gateway } from "../gateway.js";
import { findRows } from "../replay/found.js";
import { Download, type RouteTable } from "../route-table.js";
import { FileBytes, fields, HistoryKey, responses } from "../schemas/common.js";
import * as schemas from "../schemas/queries.js";
import { Profiles } from "../views/profiles.js";

function query<Query extends TSchema, Answer extends TSchema>(summary: string, querystring: Query, answer: Answer) {
  const params = fields({ key: HistoryKey });
  return { schema: { tags: ["queries"], summary, params, querystring, response: responses(answer) } };
}

export function queryRoutes(api: RouteTable, { histories }: Gateway): void {
  const profiles = new Profiles();

  api.get(
    "/api/histories/:key/find",
    query("Every write to a word, call of a procedure or visit to a place", schemas.FindRequest, schemas.Found),
    async ({ params, query, signal }) => findRows((await histories.of(params.key)).history, query, signal),
  );

  api.get(
    "/api/histories/:key/profile",
    query("Where its instructions and faults went", schemas.ProfileRequest, schemas.ProfileAnswer),
    async ({ params, query, signal }) => {
      const { history } = await histories.of(params.key);
      return (await profiles.of(history, signal)).zoomedTo(query.frame);
    },
  );

  api.get(
    "/api/histories/:key/profile/folded",
    query("Its stacks, as flame-graph tools read them", schemas.StacksRequest, Type.Unsafe<Download>(FileBytes)),
    async ({ params, query, signal }) => {
      const { history } = await histories.of(params.key);
      const stacks = (await profiles.of(history, signal)).stacks(query.merged ?? false);
      return new Download(`process-${history.process}.folded`, stacks);
    },
  );
}
