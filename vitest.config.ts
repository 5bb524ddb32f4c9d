import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";
import { builtCode } from "./test/support/built-code.js";

const ALL = "{libs,services,test}/**/*.test.ts";
/** Where the tests that start a whole system or a browser are, and the simulator's. Every other test is quick. */
const SLOW_PATHS = ["test/docs.test.ts", "test/simulation/", "test/system/", "test/browser/"];
const SLOW = SLOW_PATHS.map((path) => (path.endsWith("/") ? `${path}**/*.test.ts` : path));
const NEVER = ["test/containers/**", "**/node_modules/**"];

/** Starts the slow files first, in the order above, so that no core is left idle while the last of them runs. */
class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number =>
      [...SLOW_PATHS, ""].findIndex((path) => moduleId.startsWith(`${this.ctx.config.root}/${path}`));
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    globalSetup: "test/support/built-code.ts",
    // One more than the two cores that CI has, since many tests wait on a server.
    maxWorkers: 3,
    sequence: { sequencer: SlowFirst },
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
      tags: [{ name: "long", description: "Takes over three seconds, so `test:quick` leaves it out." }],
      server: { deps: { external: [/\/dist\/(libs|services)\//] } },
      // Files share a worker's modules, which are then loaded and optimised once. So a test undoes what it stubs.
      isolate: false,
      // Generous, because these only end a hang: speed is measured by the benchmarks.
      testTimeout: 120_000,
      hookTimeout: 120_000,
    },
  };
}
