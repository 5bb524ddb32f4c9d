// A link to a file of the API leads nowhere on a static site, so the file is asked of the worker.
import type { Transport } from "../api.js";

/** Long enough for the browser to have begun saving. */
const KEEP_MS = 60_000;

export function serveDownloads(transport: Transport, onFailure: (message: string) => void): void {
  addEventListener("click", async (event) => {
    const link = (event.target as Element).closest?.<HTMLAnchorElement>('a[href^="api/"]');
    if (!link) return;
    event.preventDefault();
    const response = await transport.fetch(link.getAttribute("href") as string);
    if (!response.ok) return onFailure((await response.json()).error);
    const named = /filename="(.*)"/.exec(response.headers.get("content-disposition") ?? "")?.[1];
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), { href, download: named ?? link.download }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
  });
}
