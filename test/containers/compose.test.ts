// deploy/compose.yaml in real containers. test/system/cluster.test.ts runs the same commands without Docker.
import { execFileSync } from "node:child_process";
import { DockerComposeEnvironment } from "testcontainers";
import { expect, onTestFinished, test } from "vitest";
import { expectServiceThroughFailover } from "../support/real/failover.js";

test("the deployment builds, is healthy, is not root, and outlives the log's leader", async () => {
  execFileSync("sh", ["deploy/make-secrets.sh"]);
  // It has a project name of its own, so it never touches the volumes of a deployment on this machine.
  const environment = await new DockerComposeEnvironment("deploy", "compose.yaml")
    .withBuild()
    .withEnvironment({ GE636_CONSOLE_PORT: "0" })
    .withClientOptions({ commandOptions: ["--wait"] })
    .withStartupTimeout(300_000)
    .up();
  onTestFinished(() => environment.down({ removeVolumes: true }));
  const container = (name) => environment.getContainer(`${name}-1`);
  expect((await container("cpu0").exec(["id", "-u"])).stdout.trim()).toBe("1000");

  await expectServiceThroughFailover({
    async ge636(...args) {
      const { exitCode, stdout, stderr } = await container("gateway").exec(["ge636", ...args]);
      return { status: exitCode, stdout, stderr };
    },
    kill: (name) => container(name).stop({ timeout: 0, remove: false }),
  });
});
