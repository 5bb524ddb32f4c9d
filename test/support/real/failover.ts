// What a deployment must do, as its operator sees it, whether it runs in containers or on loopback.
import { readFileSync } from "node:fs";
import { expect } from "vitest";

/** @param deployment runs `ge636` in the gateway's container, and kills a NATS node by its name. */
export async function expectServiceThroughFailover({ ge636, kill }) {
  const stdout = readFileSync("examples/references/expected.txt", "utf8");
  expect(await ge636("run", "examples/references")).toMatchObject({ status: 0, stdout, stderr: "" });
  const { services, log } = JSON.parse((await ge636("health", "--json")).stdout);
  expect([services.filter(({ up }) => up).length, log.followers.length]).toEqual([7, 2]);

  await kill(log.leader);
  expect(await ge636("run", "examples/references")).toMatchObject({ status: 0, stdout });
  expect((await ge636("health")).stdout).toMatch(new RegExp(`^log +up .* ${log.leader} is behind or down`, "m"));
  expect(await ge636("verify")).toMatchObject({ status: 0 });
}
