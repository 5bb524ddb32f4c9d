// The five services' rules on a log in memory, with no NATS: a quick system for tests of what the supervisor does.
// Every call runs the services until they have nothing left to do.
import { createHash } from "node:crypto";
import { Client } from "../../libs/client/client.js";
import { prepareProgram } from "../../libs/client/program.js";
import { decodeEvents } from "../../libs/events/codec.js";
import { writerName, writersOf } from "../../libs/events/writers.js";
import { Instance } from "../../libs/runtime/instance.js";
import { assemble } from "../../libs/toolchain/assembler/assembler.js";
import { formatDiagnostics } from "../../libs/toolchain/diagnostics.js";
import { service as cpu } from "../../services/cpu/service.js";
import { service as directory } from "../../services/directory/service.js";
import { service as linker } from "../../services/linker/service.js";
import { service as pager } from "../../services/pager/service.js";
import { service as processService } from "../../services/process/service.js";

export const SERVICES = { cpu, linker, pager, directory, process: processService };

/** Sources by file name, less ".asm", such as `{ main: "...", "old/sine": "..." }`. A name may end in " 2" to repeat. */
export function partsOf(sources) {
  return Object.entries(sources).map(([path, source]) => {
    const names = path.replace(/ \d+$/, "").split("/");
    const { object, diagnostics } = assemble(source, { fileName: `${names.at(-1)}.asm` });
    if (!object) throw new Error(formatDiagnostics(diagnostics));
    return { directory: names.slice(0, -1).join("/"), object };
  });
}

export class MemorySystem {
  blobs = new Map();
  commits = [];
  hosts = new Map();
  client = new Client(this);
  facts = { separateProcesses: false, durability: "unknown", natsVersion: "" };
  /** Lower it to leave an endless program running. */
  roundsPerCall = Number.POSITIVE_INFINITY;
  time = 1_800_000_000_000_000;
  commands = 0;

  log = {
    read: (options) => this.read(options),
    lastSequence: async () => this.commits.length,
    getBlob: async (hash) => this.blobs.get(hash),
    putBlob: async (bytes) => {
      const hash = createHash("sha256").update(bytes).digest("hex");
      if (!this.blobs.has(hash)) this.blobs.set(hash, bytes);
      return hash;
    },
  };

  static async start(configuration = {}) {
    const system = new MemorySystem();
    for (const writer of writersOf(configuration.cpus ?? 1)) {
      const { rules } = SERVICES[writer.service];
      const instance = new Instance(rules, writer.partition, { clock: () => ++system.time, blobs: system.blobs });
      system.hosts.set(writerName(writer), { instance, position: 0 });
    }
    await system.client.process("configure", { configuration });
    return system;
  }

  async call(writer, api, method, request) {
    const { instance } = this.hosts.get(writerName(writer));
    const shell = {
      submit: async (id, command) => {
        const events = instance.submit(id, command);
        this.commit(instance);
        return events;
      },
      query: async (look) => look(instance.state, this.blobs),
    };
    const { requestType, responseType } = api.methods[method];
    const overTheWire = (type, message) => type.decode(type.encode(type.fromPartial(message)).finish());
    const sent = overTheWire(requestType, { ...request, commandId: `command ${++this.commands}` });
    const response = overTheWire(responseType, await SERVICES[writer.service].methods(shell)[method](sent));
    this.settle();
    return response;
  }

  settle(rounds = this.roundsPerCall) {
    for (let round = 0, before = -1; round < rounds && before !== this.commits.length; round++) {
      before = this.commits.length;
      for (const host of this.hosts.values()) {
        const { instance } = host;
        while (host.position < this.commits.length) {
          const { bytes } = this.commits[host.position++];
          for (const event of decodeEvents(bytes, (header) => instance.handles(header))) instance.take(event);
        }
        if (instance.busy) instance.idle();
        this.commit(instance);
      }
    }
  }

  commit(instance) {
    if (instance.pendingBytes > 0)
      this.commits.push({ writer: writerName(instance.writer), bytes: instance.drain(), storedAt: ++this.time });
  }

  async *read({ after = 0, through = this.commits.length, writers, wanted = () => true } = {}) {
    for (let sequence = after + 1; sequence <= through; sequence++) {
      const { writer, bytes, storedAt } = this.commits[sequence - 1];
      if (writers && !writers.map(writerName).includes(writer)) continue;
      let size = 0;
      const events = decodeEvents(bytes, (header) => ++size > 0 && wanted(header));
      yield { sequence, storedAt, size, events };
    }
  }

  async health() {
    return [];
  }

  async close() {}

  state(writer) {
    return this.hosts.get(writer).instance.state;
  }

  /** Every event so far, or those of one type. */
  events(type) {
    return this.commits.flatMap(({ bytes }) => decodeEvents(bytes, (header) => !type || header.type === type));
  }

  install(sources, to = "/lib") {
    return this.client.install(partsOf(sources), to);
  }

  /** Runs sources, or parts that are assembled already, from segment `main`. `input` is typed at once, then ended. */
  async run(program, { start = "main", input, ...settings } = {}) {
    const parts = Array.isArray(program) ? program : partsOf(program);
    const launch = await prepareProgram(this.client, parts, start, settings);
    const since = this.commits.length;
    const [process] = await this.client.start([launch]);
    const waits = (await this.client.processes(process)).some((each) => each.waitsIn === "read_line");
    if (input && waits) await this.client.process("type", { process, lines: input, end: true });
    return this.outcome(process, since);
  }

  async resume(process, request = {}) {
    const since = this.commits.length;
    await this.client.process("resume", { process, ...request });
    return this.outcome(process, since);
  }

  /** The process's summary, with what its family has typed since a commit. */
  async outcome(process, since = 0) {
    const summary = (await this.client.processes(process)).find((each) => each.id === process);
    const typed = this.commits.slice(since).flatMap(({ bytes }) => decodeEvents(bytes, ({ type }) => type === "Typed"));
    const output = typed.flatMap(({ body }) => (body.root === summary.root ? [body.text] : [])).join("");
    return { ...summary, output };
  }
}

export async function runAlone(sources, options = {}, configuration = {}) {
  const system = await MemorySystem.start(configuration);
  const outcome = await system.run(sources, options);
  const rejected = system.events("InputRejected");
  if (rejected.length > 0) throw new Error(`a service failed: ${rejected[0].body.message}`);
  return { system, ...outcome };
}
