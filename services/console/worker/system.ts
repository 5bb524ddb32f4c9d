// The five services in one thread: each in the same shell as on NATS, and called directly where gRPC would be.
import type { Definition, RequestOf, ResponseOf, Service } from "../../../libs/events/service.js";
import { type ServiceName, type Writer, writerName, writersOf } from "../../../libs/events/writers.js";
import { ProcessServiceDefinition } from "../../../libs/protocol/ge636/v1/services.js";
import type { CommitLog } from "../../../libs/runtime/commit-log.js";
import { ServiceShell } from "../../../libs/runtime/shell.js";
import type { ServiceHealth, System } from "../../../libs/runtime/system.js";
import { messageOf, UserError } from "../../../libs/util/errors.js";
import { service as cpu } from "../../cpu/service.js";
import { service as directory } from "../../directory/service.js";
import { service as linker } from "../../linker/service.js";
import { service as pager } from "../../pager/service.js";
import { service as process } from "../../process/service.js";

type AnyService = Service<unknown, unknown, Definition>;
const SERVICES = { cpu, linker, pager, directory, process } as unknown as Record<ServiceName, AnyService>;
const PROCESS_SERVICE: Writer = { service: "process", partition: 0 };

interface Hosted {
  shell: ServiceShell<unknown, unknown>;
  methods: ReturnType<AnyService["methods"]>;
  /** Why it has stopped, if it has. */
  failure: string;
}

export class WorkerSystem implements System {
  readonly facts: System["facts"] = { separateProcesses: false, durability: "buffered", natsVersion: "" };
  /** Sees each call first, and may refuse it. */
  admit = (_method: string, _request: object): void => {};
  private readonly hosted = new Map<string, Promise<Hosted>>();
  private writers: Writer[] = [];
  /** Command ids must differ from those logged before a reload. `randomUUID` needs https, which a site may lack. */
  private readonly idPrefix = crypto.getRandomValues(new Uint32Array(1))[0].toString(36);
  private commands = 0;

  private constructor(readonly log: CommitLog) {}

  static async start(log: CommitLog): Promise<WorkerSystem> {
    const system = new WorkerSystem(log);
    await system.call(PROCESS_SERVICE, ProcessServiceDefinition, "configure", {});
    return system;
  }

  async call<Api extends Definition, Method extends keyof Api["methods"]>(
    writer: Writer,
    api: Api,
    method: Method,
    request: Partial<RequestOf<Api, Method>>,
  ): Promise<ResponseOf<Api, Method>> {
    const name = method as string;
    this.admit(name, request);
    const { methods, failure } = await this.host(writer);
    if (failure) throw new UserError(`the ${writerName(writer)} service has stopped: ${failure}`, 1);
    const { requestType, responseType } = api.methods[name];
    const sent = copied(requestType, { commandId: `${this.idPrefix}-${++this.commands}`, ...request });
    const response = copied(responseType, await methods[name](sent as never));
    // Each CPU that the set-up asks for needs a cpu and a linker of its own.
    if (name === "configure") {
      this.writers = writersOf((response as { configuration: { cpus: number } }).configuration.cpus);
      await Promise.all(this.writers.map((each) => this.host(each)));
    }
    return response as ResponseOf<Api, Method>;
  }

  health(): Promise<ServiceHealth[]> {
    return Promise.all(
      this.writers.map(async (writer) => {
        const { shell, failure } = await this.host(writer);
        const where = { host: "", pid: 0, residentBytes: 0, metricsUrl: "" };
        return { ...writer, ...where, up: !failure, detail: failure, lag: shell.lag, busyMs: shell.busyMs };
      }),
    );
  }

  async close(): Promise<void> {
    await Promise.all([...this.hosted.values()].map(async (hosted) => (await hosted).shell.stop()));
  }

  private host(writer: Writer): Promise<Hosted> {
    const hosted = this.hosted.get(writerName(writer)) ?? startService(this.log, writer);
    this.hosted.set(writerName(writer), hosted);
    return hosted;
  }
}

async function startService(log: CommitLog, { service, partition }: Writer): Promise<Hosted> {
  const { rules, methods } = SERVICES[service];
  const shell = await ServiceShell.start(log, rules, { partition, snapshots: undefined, logger: console });
  const hosted = { shell, methods: methods(shell), failure: "" };
  shell.ended.catch((error) => {
    hosted.failure = messageOf(error);
  });
  return hosted;
}

/** Through bytes, as gRPC would send it, so that a caller and a service never share an object. */
function copied(type: Definition["methods"][string]["requestType"], message: unknown): unknown {
  return type.decode(type.encode(type.fromPartial(message as never)).finish());
}
