// An operator's limits on an existing NATS are kept to, or named.
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { accessTo } from "../../libs/launcher/nats/access.js";
import { NatsSystem } from "../../libs/launcher/nats-system.js";
import { hostService } from "../../libs/launcher/service/host.js";
import { BLOB_STREAM } from "../../libs/log/blob-store.js";
import { STREAM } from "../../libs/log/stream.js";
import { ServiceShell } from "../../libs/runtime/shell.js";
import { startNatsServer } from "../support/real/nats-server.js";
import { eventsIn, ge636, temporaryFolder, until } from "../support/real/system.js";
import { toyRules } from "../support/real/toy.js";
import { linesUpTo, SILENT } from "../support/real/toy-system.js";

const JETSTREAM = "jetstream { store_dir: store }";

async function connect(url, access = {}, options = {}) {
  const system = await NatsSystem.connect({ ...accessTo(url), ...access }, options);
  onTestFinished(() => system.close());
  return system;
}

async function startToy({ log }, service, options = {}) {
  const shell = await ServiceShell.start(log, toyRules(service), { partition: 0, logger: SILENT, ...options });
  onTestFinished(() => shell.stop());
  return shell;
}

async function setOnStream({ log: { connection } }, stream, settings) {
  const { config } = await connection.api(`STREAM.INFO.${stream}`);
  await connection.api(`STREAM.UPDATE.${stream}`, { ...config, ...settings });
}

test("readers keep to max_request_batch and to a stream's limits on consumers", async () => {
  const url = await startNatsServer("jetstream { store_dir: store, limits { max_request_batch: 3 } }");
  const system = await connect(url);
  await setOnStream(system, STREAM, { consumer_limits: { inactive_threshold: 2e9, max_ack_pending: 1 } });
  const [typist, reader] = [await startToy(system, "process"), await startToy(system, "pager")];
  const lines = Array.from({ length: 20 }, (_, at) => `line${at}`);
  for (const line of lines) await typist.submit(line, [line]);
  expect(await linesUpTo(reader, lines.at(-1))).toEqual(lines);
  expect(await eventsIn(system)).toHaveLength(40);
});

test.each([STREAM, BLOB_STREAM])("max_msg_size, set on %s while it is in use, is kept to or named", async (stream) => {
  const system = await connect(await startNatsServer(JETSTREAM));
  const reasons = [];
  const typist = await startToy(system, "process", { onBlocked: (reason) => reasons.push(reason) });
  await setOnStream(system, stream, { max_msg_size: 512 });
  const [text, bytes] = [randomBytes(3000).toString("hex"), randomBytes(5000)];
  await typist.submit("long", [text]);
  expect((await eventsIn(system))[0].body.text).toBe(text);
  expect(bytes.equals(await system.log.getBlob(await system.log.putBlob(bytes)))).toBe(true);
  expect(reasons).toEqual([]);

  for (const each of [STREAM, BLOB_STREAM]) await setOnStream(system, each, { max_msg_size: 40 });
  const submitted = typist.submit("short", ["short"]);
  expect(await until(() => reasons[0])).toContain("max_msg_size");
  for (const each of [STREAM, BLOB_STREAM]) await setOnStream(system, each, { max_msg_size: -1 });
  await submitted;
});

test("too low a max_consumers is named by a command and by health, and work goes on once it is raised", async () => {
  const url = await startNatsServer(`${JETSTREAM}
    accounts { A { jetstream { max_consumers: 1 }, users: [{ user: a, password: a }] } }
    no_auth_user: a`);
  const notices = [];
  const command = await connect(url, { timeoutMs: 1_000 }, { onNotice: (text) => notices.push(text) });
  const first = await startToy(command, "process");
  await first.submit("a", ["a"]);
  const { log } = await connect(url, { timeoutMs: Infinity });
  const pager = await hostService(log, { service: "pager", partition: 0 }, { logger: SILENT });
  onTestFinished(() => pager.stop());
  await expect(eventsIn(command)).rejects.toThrow("Raise max_consumers");
  expect(await until(() => pager.presence().detail)).toContain("Raise max_consumers");
  expect(await until(() => notices[0])).toContain("Raise max_consumers");
  await first.stop();
  await until(() => pager.presence().detail === "");
});

test("max_bytes_required is named, and GE636_STREAM_MB meets it", async () => {
  const url = await startNatsServer(`${JETSTREAM}
    accounts { A { jetstream { max_bytes_required: true, max_file: 10MB }, users: [{ user: a, password: a }] } }
    no_auth_user: a`);
  const log = (env) => ge636(temporaryFolder(), ["log", "--nats", url], { env });
  expect(await log({})).toMatchObject({ status: 2, stderr: expect.stringMatching(/max_bytes_required.*_STREAM_MB/) });
  expect(await log({ GE636_STREAM_MB: "50" })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/GE636_STREAM_MB=50: insufficient/),
  });
  expect(await log({ GE636_STREAM_MB: "4" })).toMatchObject({ status: 0 });
});

test("a server with handshake_first is reached, or its certificate is named as the cause", async () => {
  const [cert, key] = ["cert.pem", "key.pem"].map((name) => join(temporaryFolder(), name));
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=nats -addext".split(" ");
  execFileSync("openssl", [...request, "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key], { stdio: "pipe" });
  const files = `cert_file: ${JSON.stringify(cert)}, key_file: ${JSON.stringify(key)}`;
  const url = await startNatsServer(`${JETSTREAM}\ntls { ${files}, handshake_first: true, timeout: 1 }`);
  const tls = { ca: readFileSync(cert, "utf8") };
  for (const tlsFirst of [false, true]) expect(await eventsIn(await connect(url, { tls, tlsFirst }))).toEqual([]);
  await expect(connect(url)).rejects.toThrow("GE636_TLS_CA");
  await expect(connect(await startNatsServer(JETSTREAM), { tlsFirst: true })).rejects.toThrow("unset GE636_TLS_FIRST");
});
