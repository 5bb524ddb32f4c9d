// A download, through the proxy that HTTPS_PROXY or HTTP_PROXY names unless NO_PROXY lists the host.
import { messageOf } from "../../util/errors.js";

export async function fetchBytes(url: string, env: NodeJS.ProcessEnv, timeoutMs: number): Promise<Uint8Array> {
  // Node's own fetch knows nothing of proxies.
  const { EnvHttpProxyAgent, fetch } = await import("undici");
  const setting = (name: string): string => env[name.toLowerCase()] || env[name] || "";
  const [httpProxy, httpsProxy] = ["HTTP_PROXY", "HTTPS_PROXY"].map((name) => {
    const text = setting(name);
    const proxy = !text || text.includes("://") ? text : `http://${text}`;
    // The text is not shown, since it may hold a password.
    if (proxy && !URL.canParse(proxy)) throw new Error(`${name} is not a URL, such as http://proxy.example.org:3128`);
    return proxy;
  });
  const dispatcher = new EnvHttpProxyAgent({ httpProxy, httpsProxy, noProxy: setting("NO_PROXY") });
  try {
    const response = await fetch(url, { dispatcher, signal: AbortSignal.timeout(timeoutMs) });
    if (!response.ok) throw new Error(`${response.status} ${response.statusText}`);
    return new Uint8Array(await response.arrayBuffer());
  } catch (error) {
    const hint = httpProxy || httpsProxy ? " (a proxy is set: see HTTPS_PROXY and NO_PROXY)" : "";
    throw new Error(`${url}: ${messageOf(firstCauseOf(error))}${hint}`);
  } finally {
    await dispatcher.destroy();
  }
}

function firstCauseOf(error: unknown): unknown {
  return error instanceof Error && error.cause ? firstCauseOf(error.cause) : error;
}
