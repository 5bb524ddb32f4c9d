import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { zipSync } from "fflate";
import { expect, onTestFinished, test } from "vitest";
import { temporaryFolder } from "../../../test/support/system.js";
import { hashOf } from "../../log/blob-store.js";
import { findNatsServer, fromRelease } from "./nats-binary.js";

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

test("a named server comes first, then one on PATH that is new enough, then the cached copy", async () => {
  const [old, recent, cache] = [fakeServer("2.9.10"), fakeServer("2.10.1"), temporaryFolder()];
  const cached = fakeServer("2.14.0", join(cache, "nats-server-2.14.0"));
  const find = (env) => findNatsServer(undefined, { GE636_CACHE: cache, ...env });
  expect(await find({ PATH: `${old}:${recent}` })).toBe(join(recent, "nats-server"));
  expect(await find({ PATH: old })).toBe(join(cached, "nats-server"));
  expect(await find({ PATH: recent, GE636_NATS_SERVER: join(cached, "nats-server") })).toBe(
    join(cached, "nats-server"),
  );
  await expect(find({ GE636_NATS_SERVER: join(old, "nats-server") })).rejects.toThrow("is version 2.9; 2.10 or newer");
  await expect(find({ GE636_NATS_SERVER: join(old, "none") })).rejects.toThrow("cannot be run");
});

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
