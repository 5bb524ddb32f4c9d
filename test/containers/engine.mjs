// Stops `npm run test:containers`, with the reason, unless there is a Docker engine to run containers on.
import { spawnSync } from "node:child_process";

function faultOf(args, lack) {
  const { error, status, stderr } = spawnSync("docker", args, { encoding: "utf8", timeout: 30_000 });
  if (error?.code === "ENOENT") return "There is no Docker engine: the docker command is not installed.";
  return status === 0 ? "" : `${lack}: ${error?.message ?? stderr.trim().split("\n")[0]}`;
}

const fault =
  faultOf(["version"], "There is no Docker engine") || faultOf(["compose", "version"], "There is no Docker Compose");
if (fault) {
  console.error(`${fault}
No test was run. Start Docker, or point DOCKER_HOST at an engine.
"npm test" needs none: it runs the same tests against nats-server processes on loopback.`);
  process.exit(1);
}
