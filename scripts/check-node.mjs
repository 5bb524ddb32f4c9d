// Refuses a Node that the build's tools would crash on. Imported first, and written so that an old Node can run it.
import { existsSync, writeFileSync } from "node:fs";

/** Says which Node the packages were installed with, since npm picks native ones by its version and system. */
export const STAMP = "node_modules/.ge636-node";
export const THIS_NODE = `${process.versions.node} ${process.platform} ${process.arch}`;

if (existsSync("node_modules") && !existsSync(STAMP)) writeFileSync(STAMP, THIS_NODE);

// As "engines" in package.json, which follows Vite's.
const [major, minor] = process.versions.node.split(".").map(Number);
if (!(major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19))) {
  console.error(
    `ge636 needs Node.js 22.12 or newer, or 20.19 or a later 20. This is ${process.versions.node}. ` +
      "Get one from https://nodejs.org, and run the command again.",
  );
  process.exit(2);
}
