import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{libs,services,test}/**/*.test.ts"],
    exclude: ["test/containers/**", "**/node_modules/**"],
    // Generous, because these only end a hang: speed is measured by the benchmarks.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // One more than the two cores that CI has, since many tests wait on a server.
    maxWorkers: 3,
  },
});
