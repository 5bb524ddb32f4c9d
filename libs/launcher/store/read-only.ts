// nats-server writes to any store that it opens, so a read-only data directory is read through a temporary copy.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { LogDamaged, messageOf, UserError } from "../../util/errors.js";
import { SETTINGS_FILE } from "../data-directory.js";
import { damagedFiles } from "./seal.js";
import { copyFiles, streamFiles } from "./store-files.js";

export function temporaryCopyOf(root: string): { path: string; remove(): void } {
  const path = mkdtempSync(join(tmpdir(), "ge636-copy-"));
  const remove = (): void => rmSync(path, { recursive: true, force: true, maxRetries: 5 });
  try {
    const [from, to] = [join(root, "store"), join(path, "store")];
    copyFiles(root, path, [SETTINGS_FILE]);
    const [damage] = damagedFiles(from, true);
    if (damage) throw new LogDamaged(damage, "in a copy that you can write to ");
    copyFiles(from, to, streamFiles(from));
    return { path, remove };
  } catch (error) {
    remove();
    if (error instanceof LogDamaged) throw error;
    const isDenied = (error as NodeJS.ErrnoException).code === "EACCES";
    const advice = isDenied
      ? "Its owner can let others read it with: chmod -R a+rX"
      : "TMPDIR needs room for a copy of";
    throw new UserError(`cannot read the read-only data directory: ${messageOf(error)}. ${advice} ${root}`);
  }
}
