// A NATS server that someone else runs. cluster.test.ts has passwords, TLS and replicas.
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { nats } from "../../libs/log/connect.js";
import { startNatsServer } from "../support/real/nats-server.js";
import { ge636, launchForTest, temporaryFolder, up } from "../support/real/system.js";

/** An operator, an account with JetStream and its user, as the nsc tool would make them. */
function makeAccount() {
  const { createOperator, createAccount, createUser } = nats.nkeys;
  const [operator, system, account, user] = [createOperator(), createAccount(), createAccount(), createUser()];
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
  const jwt = (issuer, subject, claims) => {
    const body = { iat: 1, iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { ...claims, version: 2 } };
    const text = `${encode({ typ: "JWT", alg: "ed25519-nkey" })}.${encode(body)}`;
    return `${text}.${Buffer.from(issuer.sign(Buffer.from(text))).toString("base64url")}`;
  };
  const unlimited = { subs: -1, data: -1, payload: -1 };
  const limits = { ...unlimited, conn: -1, mem_storage: -1, disk_storage: -1, streams: -1, consumer: -1 };
  const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n\n`;
  return {
    configuration: `
      jetstream { store_dir: store }
      operator: ${jwt(operator, operator, { type: "operator" })}
      system_account: ${system.getPublicKey()}
      resolver: MEMORY
      resolver_preload: {
        ${system.getPublicKey()}: ${jwt(operator, system, { type: "account" })}
        ${account.getPublicKey()}: ${jwt(operator, account, { type: "account", limits })}
      }`,
    credentials:
      block("NATS USER JWT", jwt(account, user, { type: "user", ...unlimited })) +
      block("USER NKEY SEED", Buffer.from(user.getSeed())),
  };
}

test("up runs the services against a server that asks for a credentials file, and commands only connect", async () => {
  const [folder, { configuration, credentials }] = [temporaryFolder(), makeAccount()];
  const env = { GE636_NATS: await startNatsServer(configuration), GE636_NATS_CREDS: join(folder, "user.creds") };
  writeFileSync(env.GE636_NATS_CREDS, credentials);
  const unused = join(folder, "unused");
  const early = launchForTest(unused, ["run", "test/programs/factorial"], { env });
  await up(join(folder, "data"), [], { env });
  expect(await early.ended).toMatchObject({ status: 0, stdout: "10! = 3628800\n" });
  expect(existsSync(unused)).toBe(false);
  expect(existsSync(join(folder, "data", "logs", "nats-server.log"))).toBe(false);
  expect(await ge636(unused, ["health"], { env: { ...env, GE636_REPLICAS: "3" } })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("GE636_REPLICAS=3"),
  });
});

test("a server without JetStream is refused at once", async () => {
  const folder = temporaryFolder();
  expect(await ge636(folder, ["service", "pager", "--nats", await startNatsServer("")])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("JetStream is off there"),
  });
});
