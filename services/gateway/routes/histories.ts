import Type, { type TSchema } from "typebox";
import { startWhatIf } from "../../../libs/client/what-if.js";
import { exportHistory } from "../../../libs/history/export/export.js";
import { parseWord, Scope } from "../../../libs/history/names/scope.js";
import { diffHistories } from "../../../libs/history/verify/diff.js";
import { CONSOLE_INSTRUCTIONS } from "../../../libs/limits.js";
import type { Gateway } from "../gateway.js";
import { addressingAt } from "../replay/addressing.js";
import { codeAt } from "../replay/code.js";
import { momentAt } from "../replay/moment.js";
import { move, toLastWrite } from "../replay/moves.js";
import { eventsBehind, pointNamed } from "../replay/points.js";
import { timelineOf } from "../replay/timeline.js";
import { wordsAt } from "../replay/words.js";
import { Download, type RouteTable } from "../route-table.js";
import { Address, FileBytes, fields, HistoryKey, responses } from "../schemas/common.js";
import * as schemas from "../schemas/histories.js";
import { CoreHistory } from "../views/core-history.js";

const tags = ["histories"];
const params = fields({ key: HistoryKey });

export function historyRoutes(api: RouteTable, gateway: Gateway): void {
  fileRoutes(api, gateway);
  pointRoutes(api, gateway);
  surroundingRoutes(api, gateway);
  navigationRoutes(api, gateway);
}

function query<Query extends TSchema, Answer extends TSchema>(summary: string, querystring: Query, answer: Answer) {
  return { schema: { tags, summary, params, querystring, response: responses(answer) } };
}

function fileRoutes(api: RouteTable, { histories, platform }: Gateway): void {
  const schema = { tags, summary: "Open a history file", body: FileBytes, response: responses(schemas.Timeline) };
  api.post("/api/histories", { schema }, async ({ body }) => timelineOf(await histories.of(await histories.add(body))));

  api.get(
    "/api/histories/:key/file",
    query("A history and its family's, as one file", fields({}), Type.Unsafe<Download>(FileBytes)),
    async ({ params }) => {
      const { history, source } = await histories.of(params.key);
      const parts = exportHistory(source, history.process, { family: true, release: platform.version });
      return new Download(`process-${history.process}.history`, parts);
    },
  );
}

function pointRoutes(api: RouteTable, { histories }: Gateway): void {
  api.get(
    "/api/histories/:key",
    query("A history's extent, and its faults", fields({}), schemas.Timeline),
    async ({ params }) => timelineOf(await histories.of(params.key)),
  );

  api.get(
    "/api/histories/:key/moment",
    query("The process at a point: registers, descriptors, links and stack", schemas.PointName, schemas.Moment),
    async ({ params, query }) => {
      const { history } = await histories.of(params.key);
      return momentAt(history, pointNamed(history, query));
    },
  );

  api.get(
    "/api/histories/:key/code",
    query("Source lines and their words", schemas.CodeQuery, schemas.Code),
    async ({ params, query }) => {
      const { history } = await histories.of(params.key);
      return codeAt(history, pointNamed(history, query), query.segment);
    },
  );

  api.get(
    "/api/histories/:key/words",
    query("Words of memory", schemas.WordsQuery, schemas.Words),
    async ({ params, query }) => {
      const { history } = await histories.of(params.key);
      return wordsAt(history, pointNamed(history, query), query, query.count ?? 64);
    },
  );

  api.get(
    "/api/histories/:key/addressing",
    query("How the next instruction reaches its operand", schemas.PointName, schemas.Addressing),
    async ({ params, query }) => {
      const opened = await histories.of(params.key);
      return addressingAt(opened, pointNamed(opened.history, query));
    },
  );
}

/** What lies beyond the process's own image: all its output, its core, and another history. */
function surroundingRoutes(api: RouteTable, { histories, coreHistories }: Gateway): void {
  api.get(
    "/api/histories/:key/output",
    query("All that it has typed by a point, as a text file", schemas.PointName, Type.Unsafe<Download>(FileBytes)),
    async ({ params, query }) => {
      const { history } = await histories.of(params.key);
      const bytes = new TextEncoder().encode(history.outputAt(pointNamed(history, query)));
      return new Download(`process-${history.process}.txt`, [bytes]);
    },
  );

  api.get(
    "/api/histories/:key/core",
    query("What its CPU's core holds at a point", schemas.PointName, schemas.CoreAtPoint),
    async ({ params, query }) => {
      const { history, source } = await histories.of(params.key);
      const view = coreHistories.get(history) ?? new CoreHistory(history, source);
      coreHistories.set(history, view);
      return view.at(eventsBehind(history, query));
    },
  );

  api.get(
    "/api/histories/:key/diff",
    query("Where it first parts from another history", fields({ other: HistoryKey }), schemas.Comparison),
    async ({ params, query, signal }) => {
      const [one, other] = await Promise.all([histories.of(params.key), histories.of(query.other)]);
      const { from, atStart, parting } = await diffHistories(one.history, other.history, signal);
      return { from, atStart, parting: parting && { at: parting.instructions, contrasts: parting.contrasts } };
    },
  );
}

function navigationRoutes(api: RouteTable, { histories, client }: Gateway): void {
  const response = responses(schemas.Arrival);
  api.post(
    "/api/histories/:key/moves",
    { schema: { tags, summary: "Where a step or a run would end", params, body: schemas.MoveRequest, response } },
    async ({ params, body, signal }) => move(await histories.of(params.key), body, signal),
  );

  const summary = "Start a new process that goes on from a point";
  api.post(
    "/api/histories/:key/what-ifs",
    { schema: { tags, summary, params, body: schemas.WhatIfRequest, response: responses(schemas.WhatIf) } },
    async ({ params, body: { from, unsnap, changes = [], maxInstructions = CONSOLE_INSTRUCTIONS } }) => {
      const { history, file } = await histories.of(params.key);
      const point = pointNamed(history, from);
      const scope = new Scope(history, point);
      const { process, notices } = await startWhatIf(client, history, point, {
        unsnap,
        changes: changes.map(({ place, value }) => ({ ...scope.locate(place), word: parseWord(value) })),
        maxInstructions: maxInstructions && point.instructions + maxInstructions,
        file,
      });
      return { process, notices };
    },
  );

  const word = fields({ ...schemas.PointName.properties, ...Address.properties });
  api.get(
    "/api/histories/:key/last-write",
    query("The instruction or the event that last wrote a word", word, schemas.Arrival),
    async ({ params, query: { segment, offset, ...name }, signal }) => {
      const opened = await histories.of(params.key);
      return toLastWrite(histories, opened, pointNamed(opened.history, name), { segment, offset }, signal);
    },
  );
}
