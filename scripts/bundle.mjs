// Joins the built command and the packages that `run` needs into one file, for libs/cli/load-bundle.ts.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";

/** As deep in dist/ as libs/util/node/package.ts, which finds the package's root from where it lies. */
const FOLDER = resolve("dist/libs/cli/bundle");
/** Large, and wanted by few commands. */
const LEFT_OUT = ["pino", "prom-client", "yaml", "hdr-histogram-js", "undici"];

/** The sources require some packages lazily, in a way that esbuild would not follow. */
const followRequires = {
  name: "follow-requires",
  setup(bundler) {
    bundler.onLoad({ filter: /[\\/]dist[\\/]libs[\\/].*\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replaceAll("createRequire(import.meta.url)(", "require("),
    }));
  },
};

/** Gives the files to write. */
export async function bundleCommand() {
  const { outputFiles, metafile } = await build({
    entryPoints: ["dist/libs/cli/program.js"],
    bundle: true,
    platform: "node",
    format: "cjs",
    target: "node20",
    external: LEFT_OUT,
    plugins: [followRequires],
    define: { "import.meta.url": "importMetaUrl" },
    supported: { "dynamic-import": false },
    minifyWhitespace: true,
    lineLimit: 500,
    legalComments: "none",
    metafile: true,
    write: false,
  });
  // All in ASCII, which is the quickest to read. esbuild escapes everything but regular expressions.
  const code = outputFiles[0].text.replace(
    /[^\0-\x7f]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  return [
    { path: join(FOLDER, "program.cjs"), text: `// ${createHash("sha256").update(code).digest("hex")}\n${code}` },
    { path: join(FOLDER, "licenses.md"), text: licencesOf(Object.keys(metafile.inputs)) },
  ];
}

function licencesOf(inputs) {
  const packages = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const sections = [...packages].sort().map((folder) => {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    return [`## ${name} ${version} (${license})`, ...files.map((file) => readFileSync(join(folder, file), "utf8"))];
  });
  return `${["# The packages in program.cjs", ...sections.flat()].join("\n\n")}\n`;
}
