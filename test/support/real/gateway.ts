// A gateway on a real system, and short ways to call its API.
import { afterAll, beforeAll } from "vitest";
import { startGateway } from "../../../services/gateway/http/server.js";
import { sharedSystem, until } from "./system.js";

export class Api {
  constructor(
    public url = "",
    readonly send = fetch,
  ) {}

  /** A body makes it a POST. */
  async answer(path: string, body?) {
    const isFile = body instanceof Uint8Array;
    const headers = { "content-type": isFile ? "application/octet-stream" : "application/json" };
    const options = body && { method: "POST", headers, body: isFile ? body : JSON.stringify(body) };
    const response = await this.send(`${this.url}/api/${path}`, options);
    return { status: response.status, body: await response.json() };
  }

  async call(path: string, body?) {
    const answer = await this.answer(path, body);
    if (answer.status !== 200) throw new Error(`${path}: ${answer.status} ${answer.body.error}`);
    return answer.body;
  }

  /** Runs an example, by its name, or some files, by theirs, until the process is in this state. */
  async run(program: string | Record<string, string>, state = "finished"): Promise<number> {
    const { files } =
      typeof program === "string"
        ? await this.call(`examples/${encodeURIComponent(program)}`)
        : { files: Object.entries(program).map(([name, text]) => ({ name, text })) };
    const { process } = await this.call("run", { files });
    await this.reach(process, state);
    return process;
  }

  reach(process: number, state: string) {
    return until(async () => {
      const { processes } = await this.call(`processes?family=${process}`);
      return processes.find((each) => each.id === process && each.state === state);
    });
  }
}

/** One system and its gateway for a whole file of tests. */
export function sharedGateway() {
  const shared = sharedSystem();
  const api = new Api() as Api & typeof shared;
  let gateway;
  beforeAll(async () => {
    gateway = await startGateway({ system: shared.system });
    Object.assign(api, shared, { url: gateway.url });
  });
  afterAll(() => gateway?.close());
  return api;
}
