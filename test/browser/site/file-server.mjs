// The plainest of web servers: files under one path, with the usual types and no other header.
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";

const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};
const PATH = "/~teacher/week%203/";

/** `missed` lists the requests that no file answered. */
export async function serveFiles(folder) {
  const missed = [];
  const server = createServer(async ({ url, method }, response) => {
    const name = url.startsWith(PATH) && method === "GET" ? url.slice(PATH.length) || "index.html" : "";
    const bytes = await readFile(join(folder, name)).catch(() => void missed.push(url));
    response.writeHead(bytes ? 200 : 404, { "content-type": TYPES[extname(name)] ?? "application/octet-stream" });
    response.end(bytes);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}${PATH}`,
    missed,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
