import { expect, onTestFinished, test } from "vitest";
import { relayTo } from "../../../test/support/real/proxy.js";
import { eventsIn, until } from "../../../test/support/real/system.js";
import { toyRules } from "../../../test/support/real/toy.js";
import { SILENT, toySystem } from "../../../test/support/real/toy-system.js";
import { answerDiscovery } from "../../log/discovery.js";
import { ProcessServiceDefinition as api } from "../../protocol/ge636/v1/services.js";
import { grpc, methodOf } from "../../rpc/grpc.js";
import { Superseded } from "../../runtime/commit-log.js";
import { UserError } from "../../util/errors.js";
import { NatsSystem } from "../nats-system.js";
import { serve } from "./serve.js";

const writer = { service: "process", partition: 0 };
const toy = {
  rules: toyRules("process"),
  api,
  methods: (shell) => ({ type: ({ commandId, lines }) => shell.submit(commandId, lines).then(() => ({})) }),
};

async function serveToy(system, options = {}) {
  const serving = await serve(system.log, toy, { partition: 0, logger: SILENT, ...options });
  serving.ended.catch(() => {});
  onTestFinished(() => serving.stop());
  return serving;
}

test("a call waits for its service, follows it to a newer copy, and brings refusals back", async () => {
  const { system } = await toySystem();
  await expect(system.call(writer, api, "type", {}, { timeoutMs: 20 })).rejects.toThrow(
    "the process service does not answer: it is not running",
  );
  const early = system.call(writer, api, "type", { lines: ["a"] });
  const old = await serveToy(system);
  await early;
  await serveToy(system);
  await expect(old.ended).rejects.toThrow(Superseded);
  await system.call(writer, api, "type", { lines: ["b"] });
  await expect(system.call(writer, api, "type", { lines: ["refuse"] })).rejects.toEqual(
    new UserError("told to refuse"),
  );
  expect((await eventsIn(system)).map(({ body }) => body.text)).toEqual(["a", "b"]);
});

test("a command whose reply is lost is sent again and takes effect once", async () => {
  const [{ system }, { system: far }] = [await toySystem(), await toySystem()];
  const serving = await serveToy(far);
  const relay = await relayTo(serving.presence().address);
  answerDiscovery(system.log.connection, writer, () => ({ ...serving.presence(), address: relay.address }));
  // The reply's body: an empty message, in an HTTP/2 DATA frame of five bytes.
  relay.loseNext((answer) => answer.includes("\0\0\x05\0"));
  await system.call(writer, api, "type", { lines: ["once"] });
  expect([relay.lost, (await eventsIn(far)).length]).toEqual([1, 1]);
});

test("gRPC and metrics are only for those with the secret, and health shows what is down", async () => {
  const { system } = await toySystem();
  const { address, metricsUrl } = (await serveToy(system, { metrics: { port: 0, token: "sesame" } })).presence();
  const client = new (grpc().Client)(address, grpc().credentials.createInsecure());
  const { path, requestSerialize, responseDeserialize } = methodOf(api, "type");
  const request = { commandId: "a", lines: ["a"] };
  const refusal = await new Promise((resolve) =>
    client.makeUnaryRequest(path, requestSerialize, responseDeserialize, request, resolve),
  );
  client.close();
  expect(refusal.code).toBe(grpc().status.UNAUTHENTICATED);

  await system.call(writer, api, "type", { lines: ["a", "b"] });
  expect((await fetch(metricsUrl)).status).toBe(401);
  expect((await fetch(new URL("/healthz", metricsUrl))).status).toBe(200);
  const metrics = await (await fetch(metricsUrl, { headers: { authorization: "Bearer sesame" } })).text();
  expect(metrics).toContain('ge636_events_total{type="Typed",service="process"} 2');
  expect(metrics).toContain('ge636_commits_total{service="process"} 1');

  const health = await system.health();
  expect(health.filter(({ up }) => up)).toMatchObject([{ service: "process", pid: process.pid, metricsUrl }]);
  expect(health.filter(({ up }) => !up).map(({ service }) => service)).toEqual(["cpu", "linker", "pager", "directory"]);
});

test("a command that waits gets one notice of which services do not answer", async () => {
  const { system } = await toySystem();
  await serveToy(system);
  const notices = [];
  const waiting = await NatsSystem.connect(system.log.connection.access, { onNotice: (text) => notices.push(text) });
  onTestFinished(() => waiting.close());
  waiting.reportAbsences(10);
  expect(await until(() => notices[0])).toBe("Still waiting: no answer from cpu0, linker0, pager, directory.");
  await waiting.health();
  expect(notices).toHaveLength(1);
});
