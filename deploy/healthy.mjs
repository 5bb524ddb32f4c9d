// A container's health check: exits with 0 if its service is up, and otherwise says why not and exits with 1.
// With no argument it asks the service's /healthz. The gateway's container names the URL of its /api/health.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { hostname } from "node:os";

const { env } = process;
const secret = (name) => env[name] || (env[`${name}_FILE`] && readFileSync(env[`${name}_FILE`], "utf8").trim());

try {
  const scheme = env.GE636_TLS_KEY ? "https" : "http";
  const url = process.argv[2] ?? `${scheme}://${env.GE636_ADVERTISE || hostname()}:${env.GE636_METRICS_PORT}/healthz`;
  const token = secret("GE636_CONSOLE_TOKEN");
  const { get } = await import(url.startsWith("https:") ? "node:https" : "node:http");
  const request = get(url, {
    ca: env.GE636_TLS_CA && readFileSync(env.GE636_TLS_CA),
    headers: token ? { authorization: `Bearer ${token}` } : {},
  });
  const [{ statusCode }] = await once(request, "response");
  if (statusCode !== 200) throw new Error(`${url} answers ${statusCode}`);
  process.exit(0);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
