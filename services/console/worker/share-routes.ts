// Making and opening shared addresses. Opening one runs nothing, and changes nothing that the visitor has.
import Type, { type Static } from "typebox";
import { AddressTooLong, decodeAddress, encodeAddress } from "../../../libs/client/share-address.js";
import type { History } from "../../../libs/history/replay/history.js";
import { loadHistory } from "../../../libs/history/source.js";
import { objectOf } from "../../../libs/image/objects.js";
import { PROGRAM_FILES } from "../../../libs/limits.js";
import { checkFormat, LOG_FORMAT } from "../../../libs/runtime/commit-log.js";
import { messageOf, UserError } from "../../../libs/util/errors.js";
import type { Gateway } from "../../gateway/gateway.js";
import { pointNamed } from "../../gateway/replay/points.js";
import { checked } from "../../gateway/requests.js";
import type { RouteTable } from "../../gateway/route-table.js";
import { count, fields, flag, HistoryKey, optional, ProcessId, responses, text } from "../../gateway/schemas/common.js";
import { PointName } from "../../gateway/schemas/histories.js";
import { RunRequest } from "../../gateway/schemas/programs.js";
import { SetUpRequest } from "../../gateway/schemas/system.js";
import { type OpenHistory, siblingKey } from "../../gateway/views/histories.js";
import { historyFileOf, packHistory, unpackHistory } from "./shared-history.js";
import type { StoredLog } from "./stored-log.js";

const tags = ["site"];
const { files, bind, start, quantum, eager } = RunRequest.properties;
const { corePages, pageWords, cpus, replacement } = SetUpRequest.properties;

/** It names no instruction limit, so a shared program always runs under the console's. */
const Shared = fields({
  name: Type.String({ maxLength: 1_024 }),
  program: fields({ files, bind, start, quantum, eager }),
  setUp: fields({ corePages, pageWords, cpus, replacement }),
});
export type Shared = Static<typeof Shared>;

const place = {
  ...PointName.properties,
  view: Type.Enum(["flow", "process", "addressing"]),
  filter: optional(Type.String({ description: "The rest of the page's route, as a query string.", maxLength: 2_048 })),
};

const Heading = fields({
  ...Shared.properties,
  point: optional(fields({ ...place, process: ProcessId, logFormat: count("Of the events that follow.") })),
});
type Heading = Static<typeof Heading>;

const SharedPoint = fields({ ...place, key: HistoryKey });
export type SharedPoint = Static<typeof SharedPoint>;

const Address = Type.Object({
  hash: text('From the "#" on.'),
  cut: flag("The whole history would not fit, so it ends at the point."),
});
export type Address = Static<typeof Address>;

const Opened = Type.Object({ ...Shared.properties, point: optional(SharedPoint) });
export type Opened = Static<typeof Opened>;

export function shareRoutes(api: RouteTable, gateway: Gateway, log: StoredLog): void {
  const response = responses(Address);
  api.post(
    "/api/share/program",
    { schema: { tags, summary: "An address of a program", body: Shared, response } },
    async ({ body }) => {
      const setUp = { ...(await gateway.client.configuration()), ...body.setUp };
      return { hash: encodeAddress({ heading: { ...body, setUp }, parts: [] }), cut: false };
    },
  );

  api.post(
    "/api/share/point",
    { schema: { tags, summary: "An address of a point in a history", body: SharedPoint, response } },
    ({ body }) => addressOf(gateway, log, body),
  );

  const body = fields({ hash: Address.properties.hash });
  api.post(
    "/api/share/open",
    { schema: { tags, summary: "What an address holds", body, response: responses(Opened) } },
    ({ body }) => open(gateway, log, body.hash),
  );
}

/** Notes what a process was started from, since its history has only the segments that it came to use. */
export async function noteRun(
  { client }: Gateway,
  log: StoredLog,
  process: number,
  request: RunRequest,
): Promise<void> {
  const { name = "", files, bind, start, quantum, eager } = request;
  const program = { files, bind, start, quantum, eager };
  await log.keepProgram(`${process}`, { name, program, setUp: await client.configuration() });
}

async function addressOf({ histories }: Gateway, log: StoredLog, { key, ...place }: SharedPoint): Promise<Address> {
  const opened = await histories.of(key);
  const { history, source } = opened;
  const point = pointNamed(history, place);
  const shared = await programOf(opened, histories, log);
  const heading: Heading = { ...shared, point: { ...place, process: history.process, logFormat: LOG_FORMAT } };
  const through = async (lastId?: number): Promise<string> =>
    encodeAddress({ heading, parts: await packHistory(source, history.process, lastId) });
  try {
    return { hash: await through(), cut: false };
  } catch (error) {
    // The point may lie within the next step, so that one is kept.
    const next = history.timeline.steps[point.step];
    if (!(error instanceof AddressTooLong) || !next) throw error;
    return { hash: await through(next.id), cut: true };
  }
}

/** A daughter has her family's program, and a what-if its original's. */
async function programOf(opened: OpenHistory, histories: Gateway["histories"], log: StoredLog): Promise<Shared> {
  const { key, history, file } = opened;
  const root = history.created?.root || history.process;
  const noted = await log.findProgram(file ? siblingKey(key, 0) : `${root}`);
  if (noted) return noted as Shared;
  const earlier = root === history.process ? history.created?.origin?.process : root;
  return earlier && !file ? programOf(await histories.of(`${earlier}`), histories, log) : programIn(history);
}

/** For a history from elsewhere: the sources that its segments carry, with the one that it started in first. */
function programIn({ created, segments, blobs }: History): Shared {
  const sources = segments.flatMap((each) => (each.directory ? (objectOf(blobs, each)?.sources ?? []) : []));
  const files = [...new Map(sources.map(({ name, text }) => [name, { name, text }])).values()];
  if (files.length === 0) throw new UserError("this history has no sources to share; export it as a file");
  return { name: created?.name ?? "", program: { files: files.slice(0, PROGRAM_FILES) }, setUp: {} };
}

async function open({ histories, platform }: Gateway, log: StoredLog, hash: string): Promise<Opened> {
  const { heading, parts } = decodeAddress(hash);
  const { point, ...shared } = await unlessDamaged(async () => checked("heading", Heading, heading) as Heading);
  if (!point) return shared;
  const { process, logFormat, ...place } = point;
  checkFormat(logFormat, "its history");
  const bytes = await unlessDamaged(async () => {
    const source = unpackHistory(parts);
    pointNamed(await loadHistory(source, process), place);
    return historyFileOf(source, process, platform.version);
  });
  const key = await histories.add(bytes);
  await log.keepProgram(siblingKey(key, 0), shared);
  return { ...shared, point: { ...place, key } };
}

async function unlessDamaged<Result>(work: () => Promise<Result>): Promise<Result> {
  return work().catch((error) => {
    throw error instanceof AddressTooLong ? error : new UserError(`it is damaged: ${messageOf(error)}`);
  });
}
