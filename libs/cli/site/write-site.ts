// Copies the built console to a folder. A list there says which files are ours, so that no other is ever replaced.
import { createHash } from "node:crypto";
import { existsSync, lstatSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import { newerFormat, UserError } from "../../util/errors.js";
import { packagePath } from "../../util/node/package.js";
import { printable } from "../../util/text.js";
import { reasonOf, writeOutputFile } from "../files/files.js";

const MANIFEST = "ge636-site.json";
const MANIFEST_FORMAT = 1;
/** Only a name that a build could have made is believed, so a damaged list cannot lead out of the folder. */
const OUR_NAMES = /^(assets\/)?\w[\w.-]*$/;

/** A file's hash by its name, with forward slashes. */
type Hashes = Map<string, string>;

const hashOf = (bytes: Uint8Array): string => createHash("sha256").update(bytes).digest("hex");

/** Writes all or, if a file of someone else's is in the way, nothing. Gives the number of files. */
export function writeSite(folder: string): number {
  const files = builtFiles();
  const hashes: Hashes = new Map([...files].map(([name, bytes]) => [name, hashOf(bytes)]));
  const earlier = readManifest(join(folder, MANIFEST));
  const found = (name: string): string | undefined => hashAt(join(folder, name));
  const foreign = [...files.keys()].find(
    (name) => ![undefined, hashes.get(name), earlier.get(name)].includes(found(name)),
  );
  if (foreign) throw inTheWay(join(folder, foreign));

  // The page comes after what it loads, for a folder that is being served meanwhile.
  for (const [name, bytes] of files) if (name !== "index.html") writeOutputFile(join(folder, name), bytes);
  writeOutputFile(join(folder, "index.html"), files.get("index.html") as Uint8Array);
  for (const [name, hash] of earlier) if (!files.has(name) && found(name) === hash) rmSync(join(folder, name));
  const manifest = { format: MANIFEST_FORMAT, files: Object.fromEntries(hashes) };
  writeOutputFile(join(folder, MANIFEST), `${JSON.stringify(manifest, null, 2)}\n`);
  return files.size;
}

/** The build has two pages: index.html talks to a gateway, and site.html to a worker. */
function builtFiles(): Map<string, Uint8Array> {
  const root = packagePath("dist/services/console");
  if (!existsSync(join(root, "site.html"))) throw new UserError("the web console is not built; run: npm run build");
  const names = readdirSync(root, { recursive: true, encoding: "utf8" })
    .filter((name) => name !== "index.html" && statSync(join(root, name)).isFile())
    .map((name) => name.replaceAll(sep, "/"));
  return new Map(names.map((name) => [name === "site.html" ? "index.html" : name, readFileSync(join(root, name))]));
}

function readManifest(path: string): Hashes {
  if (hashAt(path) === undefined) return new Map();
  let manifest: { format?: unknown; files?: Record<string, string> } | null;
  try {
    manifest = JSON.parse(readFileSync(path, "utf8"));
  } catch {
    throw inTheWay(path);
  }
  if (typeof manifest?.format !== "number") throw inTheWay(path);
  if (manifest.format > MANIFEST_FORMAT) throw newerFormat(printable(path), manifest.format, MANIFEST_FORMAT);
  return new Map(Object.entries(manifest.files ?? {}).filter(([name]) => OUR_NAMES.test(name)));
}

/** Undefined if nothing is there. A folder or a symbolic link has a hash that no file has. */
function hashAt(path: string): string | undefined {
  try {
    const stat = lstatSync(path, { throwIfNoEntry: false });
    return stat && (stat.isFile() ? hashOf(readFileSync(path)) : "not a file");
  } catch (error) {
    throw new UserError(printable(`cannot write ${path}: ${reasonOf(error)}`));
  }
}

function inTheWay(path: string): UserError {
  return new UserError(
    printable(`${path} is not as ge636 site wrote it, and would be lost: move it, or give --out another folder`),
  );
}
