// Who may reach the gateway, how much they may send, and its stream of events.
import { once } from "node:events";
import { request, ServerResponse } from "node:http";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { formatEventId } from "../../libs/events/writers.js";
import { EVENT_STREAMS, REQUEST_BYTES, UPLOAD_BYTES } from "../../libs/limits.js";
import { startGateway } from "../../services/gateway/http/server.js";
import { sharedGateway } from "../support/real/gateway.js";
import { eventsIn, until } from "../support/real/system.js";

const api = sharedGateway();
const TOKEN = "a-long-enough-secret";

/** Unlike fetch, it sends any header, and reads nothing until it is asked to. */
async function ask(url, headers = {}, method = "GET") {
  const asking = request(url, { headers, method, agent: false }).on("error", () => {});
  asking.flushHeaders();
  onTestFinished(() => void asking.destroy());
  const [response] = await once(asking, "response");
  return response.on("error", () => {});
}

async function messages(response, count) {
  const taken = [];
  let id;
  for await (const line of createInterface(response)) {
    if (line.startsWith("id: ")) id = line.slice(4);
    if (line.startsWith("data: ")) taken.push({ id, event: JSON.parse(line.slice(6)).id });
    if (taken.length === count) break;
  }
  response.destroy();
  return taken;
}

test("listens on 127.0.0.1, and lets its page load nothing from elsewhere", async () => {
  expect(api.url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  expect((await ask(api.url)).headers["content-security-policy"]).toContain("default-src 'self'");
});

test.each([
  [{ host: "localhost:8080" }, 200],
  [{ host: "[::1]:8080", origin: "http://[::1]:8080" }, 200],
  [{ host: "example.test" }, 403],
  [{ host: "127.0.0.1.example.test" }, 403],
  [{ origin: "http://example.test" }, 403],
  [{ origin: "http://127.0.0.1:1" }, 403],
  [{ origin: "null" }, 403],
  [{ "sec-fetch-site": "cross-site" }, 403],
])("answers the headers %o with %i", async (headers, status) => {
  expect((await ask(`${api.url}/api/examples`, headers)).statusCode).toBe(status);
});

test("will not listen beyond loopback without a long token", async () => {
  await expect(startGateway({ system: api.system, host: "0.0.0.0" })).rejects.toThrow(/needs a token/);
  await expect(startGateway({ system: api.system, host: "0.0.0.0", token: "short" })).rejects.toThrow(/too short/);
});

test("demands its token of every request, and moves it from the address into a cookie", async () => {
  const { url, close } = await startGateway({ system: api.system, token: TOKEN, names: ["console.test"] });
  onTestFinished(close);
  const status = async (path, headers?) => (await ask(url + path, headers)).statusCode;
  for (const path of ["/", "/?token=wrong", "/openapi.json", "/api/stream", `/api/examples?token=${TOKEN}`]) {
    expect(await status(path), path).toBe(401);
  }
  expect(await status("/api/examples", { authorization: "Bearer wrong" })).toBe(401);
  expect(await status("/api/examples", { authorization: `Bearer ${TOKEN}`, host: "console.test" })).toBe(200);
  const { headers } = await ask(`${url}/?token=${TOKEN}`);
  expect([headers.location, headers["set-cookie"][0].includes(TOKEN)]).toEqual(["/", false]);
  expect(await status("/api/examples", { cookie: headers["set-cookie"][0].split(";")[0] })).toBe(200);
});

test.each([
  ["run", "application/json", REQUEST_BYTES],
  ["histories", "application/octet-stream", UPLOAD_BYTES],
])("refuses too large a body for %s before reading it", async (path, type, limit) => {
  const response = await ask(`${api.url}/api/${path}`, { "content-type": type, "content-length": limit + 1 }, "POST");
  expect(response.statusCode).toBe(413);
});

const posting = (type, body) =>
  `POST /api/run HTTP/1.1\r\ncontent-type: ${type}\r\ncontent-length: ${body.length}\r\n$HEAD${body}`;

test.each([
  ["GET /api/%zz HTTP/1.1\r\n$HEAD", 400],
  ["GET /%c3%28 HTTP/1.1\r\n$HEAD", 400],
  ["GET /%00 HTTP/1.1\r\n$HEAD", 400],
  ["GET /api/directory?path=%zz HTTP/1.1\r\n$HEAD", 400],
  ["GET /api/a b HTTP/1.1\r\n$HEAD", 400],
  ["GET /api/examples HTTP/1.1\r\nconnection: close\r\n\r\n", 403],
  ["GET /api/examples HTTP/1.1\r\nexpect: nothing\r\n$HEAD", 417],
  ["GET /api/examples/$LONG HTTP/1.1\r\n$HEAD", 431],
  ["DELETE /api/run HTTP/1.1\r\n$HEAD", 404],
  [posting("application/json", ""), 400],
  [posting("application/json", "{"), 400],
  [posting("application/json", "null"), 400],
  [posting("application/json", '{"files":[{"name":"a.asm","text":"\xff"}]}'), 400],
  [posting("application/json", '{"files":[{"name":"a.asm","text":"entry a\\na: nop"}],"maxInstructions":null}'), 400],
  [posting("text/plain", "{}"), 415],
  [posting("/", "{}"), 415],
])("refuses %j with a cause and nothing more", async (written, status) => {
  const { hostname, port } = new URL(api.url);
  const socket = connect(Number(port), hostname);
  const head = `host: ${hostname}\r\nconnection: close\r\n\r\n`;
  socket.write(written.replace("$HEAD", head).replace("$LONG", "x".repeat(20_000)), "latin1");
  const [answerHead, body] = (await text(socket)).split("\r\n\r\n");
  expect([answerHead.split(" ")[1], JSON.parse(body)]).toEqual([`${status}`, { error: expect.any(String) }]);
});

test("a stream that is cut off anywhere resumes with no event lost or repeated", async () => {
  const live = await ask(`${api.url}/api/stream`);
  const process = await api.run("tour");
  const logged = (await eventsIn(api.system))
    .filter((event) => event.process === process)
    .map(({ id }) => formatEventId(id));
  expect(await messages(live, 5)).toHaveLength(5);
  const taken = [];
  while (taken.length < logged.length) {
    const stream = await ask(`${api.url}/api/stream?process=${process}`, { "last-event-id": taken.at(-1)?.id ?? "0" });
    taken.push(...(await messages(stream, Math.min(7, logged.length - taken.length))));
  }
  expect(taken.map(({ event }) => event)).toEqual(logged);
});

test("holds little for a reader that takes nothing, and loses nothing of its stream", async () => {
  const line = "x".repeat(250);
  const printing = `entry main\nmain: save\nldx1 6000,du\nagain: call <sup>|[print](="${line}")\nsbx1 1,du\ntnz again\nreturn`;
  const process = await api.run({ "main.asm": printing });
  const logged = (await eventsIn(api.system)).filter((event) => event.process === process);
  const { write } = ServerResponse.prototype;
  const seen = { mostHeld: 0, refused: false };
  const spy = vi.spyOn(ServerResponse.prototype, "write").mockImplementation(function (...args) {
    const accepted = write.apply(this, args);
    seen.mostHeld = Math.max(seen.mostHeld, this.writableLength);
    seen.refused ||= !accepted;
    return accepted;
  });
  onTestFinished(() => spy.mockRestore());
  const stream = await ask(`${api.url}/api/stream?after=0&process=${process}`);
  await until(() => seen.refused);
  expect((await messages(stream, logged.length)).at(-1).event).toBe(formatEventId(logged.at(-1).id));
  expect(seen.mostHeld).toBeLessThan(128 * 2 ** 10);
});

test("limits the streams that are open at once", async () => {
  const { url, close } = await startGateway({ system: api.system });
  onTestFinished(close);
  const streams = await Promise.all(Array.from({ length: EVENT_STREAMS + 1 }, () => ask(`${url}/api/stream`)));
  expect(streams.filter(({ statusCode }) => statusCode !== 200).map(({ statusCode }) => statusCode)).toEqual([503]);
  streams.find(({ statusCode }) => statusCode === 200).destroy();
  await until(async () => (await ask(`${url}/api/stream`)).statusCode === 200);
});
