// The deployment in deploy/, on loopback: three NATS nodes with passwords, TLS and replicas, and two partitions.
import { X509Certificate } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { writerName, writerOf } from "../../libs/events/writers.js";
import { connectFromEnvironment } from "../../libs/launcher/open-system.js";
import { logHealth } from "../../libs/log/stream.js";
import { CONTAINERS, loopbackDeployment } from "../support/real/deployment.js";
import { expectServiceThroughFailover } from "../support/real/failover.js";
import { eventsIn, onLinux, until } from "../support/real/system.js";
import { expectNothingLostOrRepeated, keepLoaded } from "../support/real/under-load.js";

const NODES = CONTAINERS.filter((name) => name.startsWith("nats"));
const SERVICES = CONTAINERS.filter((name) => !NODES.includes(name));

function connectWith(environment) {
  for (const [name, value] of Object.entries(environment)) vi.stubEnv(name, value);
  return connectFromEnvironment().finally(() => vi.unstubAllEnvs());
}

/** As `docker compose up --wait`, and then joins the system as the gateway's container would. */
async function bringUp(deployment) {
  const running = new Map(NODES.map((name) => [name, deployment.start(name)]));
  const whenUp = (name, look) =>
    until(() => {
      const { child, output } = running.get(name);
      expect(child.exitCode, `${name}: ${output.stderr}`).toBeNull();
      return look(output);
    });
  for (const name of NODES) await whenUp(name, () => deployment.isHealthy(name));
  // A command that knows nothing of replicas may be the first to come, and so make the log.
  await (await connectWith({ ...deployment.environmentOf("gateway"), GE636_REPLICAS: "" })).close();
  for (const name of SERVICES) running.set(name, deployment.start(name));
  for (const name of SERVICES) await whenUp(name, ({ stderr }) => stderr.includes("serving"));

  const system = await connectWith(deployment.environmentOf("gateway"));
  onTestFinished(() => system.close());
  return { running, system };
}

async function expectStrangersRefused({ environmentOf, secrets, translate }) {
  const routes = { GE636_TLS_CERT: join(secrets, "routes.pem"), GE636_TLS_KEY: join(secrets, "routes.key") };
  for (const [changes, why] of [
    [{ GE636_NATS_PASSWORD: "guess" }, /the credentials/],
    [{ GE636_TLS_CERT: "", GE636_TLS_KEY: "" }, /GE636_TLS_CERT/],
    [routes, /GE636_TLS_CERT/],
    [{ GE636_TLS_CA: routes.GE636_TLS_CERT }, /GE636_TLS_CA/],
    [{ GE636_TLS_KEY: routes.GE636_TLS_KEY }, /a certificate and its key/],
  ]) {
    await expect(connectWith({ ...environmentOf("gateway"), ...changes })).rejects.toThrow(why);
  }
  expect((await fetch(translate("gateway", "http://gateway:6360/api/health"))).status).toBe(401);
  await expect(fetch(translate("cpu0", "http://cpu0:6362/healthz"))).rejects.toThrow();
}

test.runIf(onLinux)(
  "the deployment loses and repeats nothing when the log's leader is killed under load",
  async () => {
    const deployment = await loopbackDeployment();
    const ge636 = (...args) => deployment.exec("gateway", ["ge636", ...args]);
    const certificate = new X509Certificate(readFileSync(join(deployment.secrets, "service.pem")));
    expect(CONTAINERS.map((name) => certificate.checkHost(name))).toEqual(CONTAINERS);
    expect(await deployment.isHealthy("cpu1")).toBe(false);

    const { running, system } = await bringUp(deployment);
    const { connection } = system.log;
    expect([await deployment.isHealthy("cpu1"), await deployment.isHealthy("gateway")]).toEqual([true, true]);
    await expectStrangersRefused(deployment);

    let killed;
    const kill = async (name) => {
      const load = keepLoaded(system);
      await load.inFullSwing();
      killed = name;
      running.get(name).child.kill("SIGKILL");
      await running.get(name).ended;
      await load.inFullSwing();
      await load.finish();
    };
    await expectServiceThroughFailover({ ge636, kill });

    deployment.start(killed);
    await until(async () => (await logHealth(connection)).followers.filter(({ current }) => current).length === 2);
    await expectNothingLostOrRepeated(system);
    const snaps = await eventsIn(system, { wanted: ({ type }) => type === "LinkSnapped" });
    expect(new Set(snaps.map(({ id }) => writerName(writerOf(id))))).toEqual(new Set(["linker0", "linker1"]));
    expect(await ge636("prune")).toMatchObject({ status: 0 });
    expect(SERVICES.filter((name) => running.get(name).child.exitCode !== null)).toEqual([]);
  },
  300_000,
);
