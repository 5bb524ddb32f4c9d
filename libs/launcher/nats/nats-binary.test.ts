import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import { zipSync } from "fflate";
import { expect, onTestFinished, test } from "vitest";
import { hasSignals, temporaryFolder } from "../../../test/support/real/system.js";
import { hashOf } from "../../log/blob-store.js";
import { findNatsServer, fromRelease, targetOf } from "./nats-binary.js";

function fakeServer(version, folder = temporaryFolder()) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "nats-server"), `#!/bin/sh\necho nats-server: v${version}\n`, { mode: 0o755 });
  return folder;
}

async function releases(answer) {
  const server = createServer(({ url }, response) => {
    const body = answer(url);
    response.writeHead(body ? 200 : 404).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

test.runIf(hasSignals)(
  "a named server comes first, then one on PATH that is new enough, then the cached copy",
  async () => {
    const [old, recent, cache] = [fakeServer("2.9.10"), fakeServer("2.10.1"), temporaryFolder()];
    const cached = fakeServer("2.14.0", join(cache, "nats-server-2.14.0"));
    const find = (env) => findNatsServer(undefined, { GE636_CACHE: cache, ...env });
    expect(await find({ PATH: `${old}:${recent}` })).toBe(join(recent, "nats-server"));
    expect(await find({ PATH: old })).toBe(join(cached, "nats-server"));
    expect(await find({ PATH: recent, GE636_NATS_SERVER: join(cached, "nats-server") })).toBe(
      join(cached, "nats-server"),
    );
    await expect(find({ GE636_NATS_SERVER: join(old, "nats-server") })).rejects.toThrow(
      "is version 2.9; 2.10 or newer",
    );
    await expect(find({ GE636_NATS_SERVER: join(old, "none") })).rejects.toThrow("cannot be run");
  },
);

test("the binary is taken from a release's tar.gz or zip", async () => {
  const [folder, name] = [temporaryFolder(), "nats-server-v2.14.0-darwin-arm64"];
  writeFileSync(join(fakeServer("2.14.0", join(folder, name)), "LICENSE"), "x".repeat(700));
  const tar = execFileSync("tar", ["-czf", "-", "-C", folder, `${name}/LICENSE`, `${name}/nats-server`]);
  const zip = zipSync({ "nats-server-v2.14.0-windows-amd64/nats-server.exe": Buffer.from("MZ") });
  const files = { [`/v2.14.0/${name}.tar.gz`]: tar, "/v2.14.0/nats-server-v2.14.0-windows-amd64.zip": zip };
  const url = await releases((path) => files[path]);
  expect(Buffer.from(await fromRelease(url, "darwin-arm64", hashOf(tar))).toString()).toMatch(/^#!.*\n.*v2.14.0\n$/);
  expect(Buffer.from(await fromRelease(url, "windows-amd64", hashOf(zip))).toString()).toBe("MZ");
  await expect(fromRelease(url, "linux-arm64", hashOf(tar))).rejects.toThrow("404");
});

test("a download with another hash than the pinned one is not kept", async () => {
  const env = { GE636_CACHE: temporaryFolder(), GE636_NATS_RELEASES: await releases(() => "something else") };
  await expect(findNatsServer(undefined, env)).rejects.toThrow(/not the pinned [0-9a-f]{64}\nInstall nats-server/);
  expect(existsSync(join(env.GE636_CACHE, "nats-server-2.14.0"))).toBe(false);
});

test("Windows on ARM gets the amd64 build", () => {
  expect([targetOf("win32", "arm64"), targetOf("darwin", "arm64")]).toEqual(["windows-amd64", "darwin-arm64"]);
});

test("a download goes through the proxy for its scheme, unless NO_PROXY names the host", async () => {
  const zip = zipSync({ "nats-server-v2.14.0-windows-amd64/nats-server.exe": Buffer.from("MZ") });
  const url = await releases(() => zip);
  let tunnels = 0;
  const proxy = createServer().on("connect", ({ headers }, socket) => {
    tunnels++;
    if (headers["proxy-authorization"] !== `Basic ${btoa("me:secret")}`) return socket.end("HTTP/1.1 407 No\r\n\r\n");
    const onward = connect(new URL(url).port, "127.0.0.1", () => socket.write("HTTP/1.1 200 OK\r\n\r\n"));
    for (const [from, to] of [
      [socket, onward],
      [onward, socket],
    ])
      from.on("error", () => {}).pipe(to);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => proxy.close());
  const address = `127.0.0.1:${proxy.address().port}`;
  const fetchWith = (env, from = url) => fromRelease(from, "windows-amd64", hashOf(zip), env);

  expect([(await fetchWith({ http_proxy: `me:secret@${address}` })).length, tunnels]).toEqual([2, 1]);
  expect([(await fetchWith({ HTTP_PROXY: address, NO_PROXY: "a.test,127.0.0.1" })).length, tunnels]).toEqual([2, 1]);
  await expect(fetchWith({ HTTPS_PROXY: address }, url.replace("http", "https"))).rejects.toThrow(/407.*HTTPS_PROXY/);
});
