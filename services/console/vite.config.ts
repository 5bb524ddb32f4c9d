import { defineConfig } from "vite";

export default defineConfig({
  base: "./",
  oxc: { jsx: { runtime: "automatic", importSource: "preact" } },
  build: {
    outDir: "../../dist/services/console",
    emptyOutDir: true,
    // The content security policy allows no font at a data: address.
    assetsInlineLimit: 0,
    // The first with light-dark(), which the colours are written in.
    cssTarget: ["chrome123", "firefox120", "safari17.5"],
    // The bundled libraries' and fonts' licences travel with them.
    license: { fileName: "licenses.md" },
    // A slow machine is nothing to warn a user of.
    rolldownOptions: { checks: { bundlerTimings: false } },
  },
});
