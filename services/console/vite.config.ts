import { defineConfig } from "vite";
import { packageVersion } from "../../libs/util/node/package.js";
import { readExamples } from "../gateway/http/examples.js";
import { workerLicenses } from "./worker-licenses.js";

export default defineConfig({
  base: "./",
  oxc: { jsx: { runtime: "automatic", importSource: "preact" } },
  // What the gateway reads from the package, the static site's worker has built in.
  define: { BUILT_IN: JSON.stringify({ version: packageVersion(), examples: await readExamples() }) },
  worker: {
    plugins: () => [workerLicenses()],
    // The histogram library tries eval to find Node's zlib, and does without it.
    rolldownOptions: { checks: { bundlerTimings: false, eval: false } },
  },
  build: {
    outDir: "../../dist/services/console",
    emptyOutDir: true,
    // The content security policy allows no font at a data: address.
    assetsInlineLimit: 0,
    // The first with light-dark(), which the colours are written in.
    cssTarget: ["chrome123", "firefox120", "safari17.5"],
    // The bundled libraries' and fonts' licences travel with them.
    license: { fileName: "licenses.md" },
    rolldownOptions: {
      input: ["index.html", "site.html"],
      // A slow machine is nothing to warn a user of.
      checks: { bundlerTimings: false },
    },
  },
});
