// The tests of the log and the shell, each against a NATS container of its own, and the whole deployment.
import { readFileSync } from "node:fs";
import { defineConfig } from "vitest/config";
import { parse } from "yaml";

export default defineConfig({
  test: {
    include: ["libs/{log,runtime,launcher/service}/*.test.ts", "test/containers/*.test.ts"],
    provide: { natsImage: parse(readFileSync("deploy/compose.yaml", "utf8"))["x-nats"].image },
    // The first test may have to pull or build an image.
    testTimeout: 900_000,
    hookTimeout: 120_000,
    maxWorkers: 1,
  },
});
