// Every example both ways: through the gateway on NATS, and through the site's worker in the browser.
import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Api, sharedGateway } from "../../support/real/gateway.js";
import { until } from "../../support/real/system.js";
import { inBrowser } from "../support.js";
import { sharedSite } from "./support.js";

/** In the page: one request to a worker of the test's own. */
function askWorker({ script, href, method, body }) {
  window.asked = (window.asked ?? 0) + 1;
  window.tested ??= new Worker(script, { name: "tested" });
  const [id, bytes] = [window.asked, body && new TextEncoder().encode(body)];
  window.tested.postMessage({ kind: "request", id, method, href, contentType: "application/json", body: bytes });
  return new Promise((resolve) =>
    window.tested.addEventListener("message", ({ data }) => data.id === id && resolve(data)),
  );
}

/** Runs an example until its family is at rest. Gives how each member stands, what was typed, and each one's flow. */
async function outcomeOf(api: Api, name: string) {
  const { process } = await api.call("run", await api.call(`examples/${encodeURIComponent(name)}`));
  const familyAtRest = () =>
    until(async () => {
      const { processes } = await api.call(`processes?family=${process}`);
      const isMoving = ({ state, waitsIn }) => state === "running" || (state === "waiting" && waitsIn !== "read_line");
      return !processes.some(isMoving) && processes;
    });
  let family = await familyAtRest();
  if (existsSync(`examples/${name}/input.txt`)) {
    const lines = readFileSync(`examples/${name}/input.txt`, "utf8").split("\n").slice(0, -1);
    await api.call(`processes/${process}/typewriter`, { lines, end: true });
    family = await familyAtRest();
  }
  // The services clear up after a process, and are done once the log stands still.
  let sequence: number;
  await until(async () => {
    const [before, { log, services }] = [sequence, await api.call("health")];
    sequence = log.sequence;
    return sequence === before && services.every(({ lag }) => lag === 0);
  });
  const { pieces } = await api.call(`processes/${process}/typewriter`);
  const output = pieces.flatMap(({ text, input }) => (input ? [] : [text])).join("");
  const states = family.map(({ id, state, problem }) => [id, state, problem?.kind]);
  // Which daughter first touches a page, or finds a lock taken, is a race on either side.
  const kinds = family.length > 1 ? "&kind=linkage&kind=segment" : "";
  const flows = [];
  for (const { id } of family) {
    const { events } = await api.call(`events?history=${id}&traced=true&limit=1000${kinds}`);
    // Services work side by side, so only the order within each is fixed.
    events.sort((a, b) => a.service.localeCompare(b.service));
    flows.push(events.map(({ service, type, summary }) => `${service} ${type} ${withoutChance(summary)}`));
  }
  return { output, states, flows };
}

/** Less what comes from the clock, and the frames that earlier families' races left free. */
const withoutChance = (summary: string): string =>
  summary.replace(/frame \d+/g, "frame").replace(/t\d+[_-]\d{6,}[\w-]*/g, "temporary");

inBrowser("the site and the gateway", () => {
  const site = sharedSite();
  const gateway = sharedGateway();

  test("give the same output and the same fault flow for every example", async () => {
    const page = await (await site.visitor())("#/manual");
    const script = (await until(() => page.workers()[0])).url();
    const worker = new Api(".", async (href, { method = "GET", body } = {}) => {
      const answer = await page.evaluate(askWorker, { script, href: href.slice("./".length), method, body });
      return new Response(answer.body, { status: answer.status });
    });
    const { examples } = await gateway.call("examples");
    expect((await worker.call("examples")).examples).toEqual(examples);
    for (const { name } of examples) {
      const [there, here] = await Promise.all([outcomeOf(gateway, name), outcomeOf(worker, name)]);
      expect.soft(here, name).toEqual(there);
      expect(here.flows[0], name).toContainEqual(expect.stringContaining("Fault"));
      const expected = `examples/${name}/expected.txt`;
      if (!name.startsWith("errors/")) expect(here.output, name).toBe(readFileSync(expected, "utf8"));
    }
  });
});
