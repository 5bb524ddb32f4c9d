import { defineConfig } from "vitest/config";
import { builtCode } from "./test/support/built-code.js";

const ALL = "{libs,services,test}/**/*.test.ts";
/** Tests that start a whole system or a browser, and the simulator's seeds. */
const SLOW = ["test/{system,browser,simulation}/**/*.test.ts", "test/docs.test.ts"];
const NEVER = ["test/containers/**", "**/node_modules/**"];

export default defineConfig({
  test: {
    globalSetup: "test/support/built-code.ts",
    // One more than the two cores that CI has, since many tests wait on a server.
    maxWorkers: 3,
    projects: [project("quick", [ALL], SLOW), project("slow", SLOW, [])],
  },
});

function project(name: string, include: string[], exclude: string[]) {
  return {
    plugins: [builtCode],
    test: {
      name,
      include,
      exclude: [...exclude, ...NEVER],
      server: { deps: { external: [/\/dist\/(libs|services)\//] } },
      // Files share a worker's modules, which are then loaded and optimised once. So a test undoes what it stubs.
      isolate: false,
      // Generous, because these only end a hang: speed is measured by the benchmarks.
      testTimeout: 120_000,
      hookTimeout: 120_000,
    },
  };
}
