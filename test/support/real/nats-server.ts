// A NATS server as an operator would run one, on loopback, until the test ends.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { findNatsServer } from "../../../libs/launcher/nats/nats-binary.js";
import { spawnWatched, stopAfterTest, temporaryFolder, until } from "./system.js";

/** Gives its address. */
export async function startNatsServer(configuration: string): Promise<string> {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "nats.conf"), `listen: "127.0.0.1:-1"\n${configuration}`);
  const { child, output } = stopAfterTest(spawnWatched([await findNatsServer(), "-c", "nats.conf"], { cwd: folder }));
  return until(() => {
    if (child.exitCode !== null) throw new Error(`nats-server has ended: ${output.stderr}`);
    return /client connections on (\S+).*Server is ready/s.exec(output.stderr)?.[1];
  });
}
