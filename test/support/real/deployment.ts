// deploy/compose.yaml without Docker. Each container's command runs as an OS process, with the container's settings,
// a folder that holds only what is mounted in it, and a loopback address of its own. Linux only.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { parse } from "yaml";
import { findNatsServer } from "../../../libs/launcher/nats/nats-binary.js";
import { packagePath } from "../../../libs/util/node/package.js";
import { CLI, type Running, spawnWatched, stopAfterTest, temporaryFolder } from "./system.js";

const compose = parse(readFileSync(packagePath("deploy/compose.yaml"), "utf8"), { merge: true });
const dockerfile = readFileSync(packagePath("deploy/Dockerfile"), "utf8");
const IMAGE = {
  environment: Object.fromEntries([...dockerfile.matchAll(/(GE636_\w+)=(\S+)/g)].map((match) => match.slice(1))),
  healthcheck: ["CMD", ...JSON.parse(/^HEALTHCHECK .* CMD (.*)$/m.exec(dockerfile)[1])],
};
const PORTS = ["4222", "6222", "8222", "6360", "6361", "6362"];

export const CONTAINERS = Object.keys(compose.services);

export async function loopbackDeployment() {
  const folder = temporaryFolder();
  const addresses = new Map(CONTAINERS.map((name, at) => [name, `127.6.36.${at + 1}`]));
  const ports = await freePorts();
  const programs = {
    ge636: [process.execPath, CLI],
    node: [process.execPath],
    "nats-server": [await findNatsServer()],
  };
  const deploy = join(folder, "deploy");
  for (const file of ["compose.yaml", "nats.conf", "make-secrets.sh"]) {
    cpSync(packagePath(`deploy/${file}`), join(deploy, file));
  }
  execFileSync("sh", [join(deploy, "make-secrets.sh"), ...addresses.values()], { stdio: "pipe" });
  for (const name of CONTAINERS) mount(compose.services[name], deploy, join(folder, name));

  /** What a path, a host or a port in a container is here. */
  const translate = (name: string, text: string): string =>
    text
      .replace(/^\/(data|run)\b/, (path) => join(folder, name, path))
      .replace(/0\.0\.0\.0|127\.0\.0\.1/, addresses.get(name))
      .replace(/(?<=\/\/)\w+(?=:)/g, (host) => addresses.get(host))
      .replace(/(?<=^|:)\d{4}\b/g, (port) => ports.get(port));

  function environmentOf(name: string): Record<string, string> {
    const { build, environment } = compose.services[name];
    const settings = Object.entries<string>({ ...(build && IMAGE.environment), ...environment });
    return Object.fromEntries(settings.map(([key, value]) => [key, addresses.get(value) ?? translate(name, value)]));
  }

  function exec(name: string, [program, ...args]: string[]): Running {
    const { working_dir } = compose.services[name];
    return spawnWatched([...programs[program], ...args.map((arg) => translate(name, arg))], {
      cwd: working_dir ? translate(name, working_dir) : packagePath("."),
      env: environmentOf(name),
    });
  }

  return {
    secrets: join(deploy, "secrets"),
    translate,
    environmentOf,
    /** As `docker compose exec`. */
    exec: (name: string, command: string[]) => stopAfterTest(exec(name, command)).ended,
    start: (name: string) => stopAfterTest(exec(name, compose.services[name].command.split(" "))),
    async isHealthy(name: string): Promise<boolean> {
      const [, ...check] = compose.services[name].healthcheck?.test ?? IMAGE.healthcheck;
      if (check[0] !== "wget") return (await exec(name, check).ended).status === 0;
      return (await fetch(translate(name, check.at(-1))).catch(() => undefined))?.ok ?? false;
    },
  };
}

function mount({ secrets, configs = [] }, deploy: string, root: string): void {
  mkdirSync(join(root, "data"), { recursive: true });
  for (const name of secrets) cpSync(join(deploy, compose.secrets[name].file), join(root, "run/secrets", name));
  for (const { source, target } of configs) cpSync(join(deploy, compose.configs[source].file), join(root, target));
}

/** A stand-in for each fixed port, so that the test never meets a real deployment or another run of itself. */
async function freePorts(): Promise<Map<string, string>> {
  const servers = PORTS.map(() => createServer().listen(0, "127.6.36.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = new Map(PORTS.map((port, at) => [port, String((servers[at].address() as AddressInfo).port)]));
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}
