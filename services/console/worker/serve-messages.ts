// The gateway's table of routes, served by messages as services/gateway/http serves it on HTTP.
import { messageOf } from "../../../libs/util/errors.js";
import { statusOf } from "../../gateway/http-errors.js";
import { Download, MessageStream, type RouteTable } from "../../gateway/route-table.js";
import type { AnswerMessage, FromWorker, Port, RequestMessage, ToWorker } from "./messages.js";

export interface Served {
  routes: RouteTable;
  /** Settles once all that is logged is stored, so that no answer tells of what a reload would lose. */
  stored(): Promise<void>;
}

type Tab = Port<FromWorker, ToWorker>;

/** Requests that come while the system starts wait for it. */
export function serveMessages(tab: Tab, served: Promise<Served>): void {
  const underWay = new Map<number, AbortController>();
  tab.onmessage = async ({ data }) => {
    if (data.kind === "attach") {
      const other: Tab = new BroadcastChannel(data.channel);
      serveMessages(other, served);
      return other.postMessage({ kind: "attached" });
    }
    const { id } = data;
    if (data.kind === "cancel") return underWay.get(id)?.abort();
    const cancelled = new AbortController();
    underWay.set(id, cancelled);
    const answer = await answerTo(data, tab, served, cancelled.signal).catch((error) => ({
      status: statusOf(error),
      body: JSON.stringify({ error: messageOf(error) }),
    }));
    underWay.delete(id);
    tab.postMessage({ kind: "answer", id, ...answer });
  };
}

async function answerTo(
  { id, method, href, contentType, body }: RequestMessage,
  tab: Tab,
  served: Promise<Served>,
  signal: AbortSignal,
): Promise<Omit<AnswerMessage, "kind" | "id">> {
  const { routes, stored } = await served;
  const [, path, search] = /^([^?]*)\??(.*)$/s.exec(href) as RegExpExecArray;
  const { route, params } = routes.find(method, `/${path}`);
  const result = await route.answer({ params, search, headers: { "content-type": contentType }, body, signal });
  if (result instanceof MessageStream) {
    const send = async (): Promise<void> => tab.postMessage({ kind: "changed", id });
    await send();
    await result.sendTo({ send, full: false });
    return { status: 200, body: "{}" };
  }
  const answer = result instanceof Download ? await collect(result) : { body: JSON.stringify(result) };
  await stored();
  return { status: 200, ...answer };
}

async function collect({ name, parts }: Download): Promise<{ fileName: string; body: Uint8Array[] }> {
  const body: Uint8Array[] = [];
  for await (const part of parts) body.push(part);
  return { fileName: name, body };
}
