// Calls a service instance wherever it runs, and again, with the same command id, if it restarts or is replaced.

import { randomUUID } from "node:crypto";
import { isIP } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { checkServerIdentity } from "node:tls";
import type { Client, MethodDefinition, ServiceError } from "@grpc/grpc-js";
import type { Definition } from "../events/service.js";
import { type Writer, writerName } from "../events/writers.js";
import { GRPC_MESSAGE_BYTES } from "../limits.js";
import { hostOf } from "../log/connect.js";
import { type Connection, ConnectionClosed } from "../log/connection.js";
import { findService } from "../log/discovery.js";
import type { Presence } from "../protocol/ge636/v1/log.js";
import { errorFrom, UserError } from "../util/errors.js";
import { backoffMs, deferred, settlesWithin } from "../util/waiting.js";
import { CHANNEL_OPTIONS, grpc, methodOf } from "./grpc.js";

/** While a call waits, discovery is repeated this often to see whether the service is still there. */
const CHECK_MS = 1_000;

interface Channel {
  presence: Presence;
  client: Client;
}

/** When to give up: at a fixed time, or else once the service has not been heard from for too long. */
class Deadline {
  private deadlineMs: number;
  detail = "it is not running";

  constructor(
    private readonly fixedMs: number | undefined,
    private readonly silenceMs: number,
  ) {
    this.deadlineMs = Date.now() + (fixedMs ?? silenceMs);
  }

  get stepMs(): number {
    return Math.max(0, Math.min(CHECK_MS, this.deadlineMs - Date.now()));
  }

  recordPresence(presence: Presence | undefined): void {
    this.detail = presence ? presence.detail || "it is busy" : "it is not running";
    if (presence && this.fixedMs === undefined) this.deadlineMs = Date.now() + this.silenceMs;
  }
}

function clientFor({ address, tls }: Presence, ca: string | undefined): Client {
  const { Client, credentials } = grpc();
  if (!tls) return new Client(address, credentials.createInsecure(), CHANNEL_OPTIONS);
  const host = hostOf(address);
  const security = credentials.createSsl(ca ? Buffer.from(ca) : null, null, null, {
    checkServerIdentity: (_name, certificate) => checkServerIdentity(host, certificate),
  });
  // TLS cannot ask for a server by its address, so a name is sent in its place. The check above is of the address.
  const name = isIP(host) ? { "grpc.ssl_target_name_override": "ge636" } : {};
  return new Client(address, security, { ...CHANNEL_OPTIONS, ...name });
}

export class RpcClient {
  private readonly channels = new Map<string, Channel>();

  constructor(private readonly connection: Connection) {}

  async call(writer: Writer, api: Definition, name: string, request: object, timeoutMs?: number): Promise<unknown> {
    const method = methodOf(api, name);
    // A request with no such field drops it, and one that brings its own keeps that.
    const bytes = method.requestSerialize({ commandId: randomUUID(), ...request });
    if (bytes.length > GRPC_MESSAGE_BYTES) throw new UserError(`a request is at most ${GRPC_MESSAGE_BYTES} bytes`);
    const deadline = new Deadline(timeoutMs, this.connection.access.timeoutMs);
    for (let failures = 0; ; failures++) {
      if (this.connection.closed) throw new ConnectionClosed();
      const channel = this.channels.get(writerName(writer)) ?? (await this.find(writer, deadline, failures === 0));
      const outcome = channel && (await this.attempt(writer, channel, method, bytes, deadline));
      if (outcome) return outcome.response;
      if (deadline.stepMs === 0) {
        throw new UserError(`the ${writerName(writer)} service does not answer: ${deadline.detail}`, 1);
      }
      await sleep(backoffMs(failures));
    }
  }

  close(): void {
    for (const { client } of this.channels.values()) client.close();
    this.channels.clear();
  }

  private async find(writer: Writer, deadline: Deadline, isFirstTry: boolean): Promise<Channel | undefined> {
    const presence = await findService(this.connection, writer, deadline.stepMs);
    // One that answers discovery but cannot be reached must not be waited for without end.
    if (isFirstTry || !presence?.claim) deadline.recordPresence(presence);
    if (!presence?.claim || this.connection.closed) return undefined;
    const known = this.channels.get(presence.writer);
    if (known) return known;
    const channel = { presence, client: clientFor(presence, this.connection.access.tls?.ca) };
    this.channels.set(presence.writer, channel);
    return channel;
  }

  /** Gives nothing if the call should be sent again. */
  private async attempt(
    writer: Writer,
    channel: Channel,
    method: MethodDefinition<unknown, unknown>,
    bytes: Buffer,
    deadline: Deadline,
  ): Promise<{ response: unknown } | undefined> {
    const { Metadata, status } = grpc();
    const metadata = new Metadata();
    metadata.set("authorization", `Bearer ${channel.presence.secret}`);
    const reply = deferred<{ error: ServiceError | null; response: unknown }>();
    const call = channel.client.makeUnaryRequest(
      method.path,
      (same: Buffer) => same,
      method.responseDeserialize,
      bytes,
      metadata,
      (error, response) => reply.resolve({ error, response }),
    );
    while (!(await settlesWithin(reply.promise, deadline.stepMs))) {
      const presence = await findService(this.connection, writer, deadline.stepMs);
      deadline.recordPresence(presence);
      const replaced = (presence?.claim ?? 0) > channel.presence.claim;
      if (replaced || deadline.stepMs === 0 || this.connection.closed) call.cancel();
    }
    const { error, response } = await reply.promise;
    if (!error) return { response };
    if (error.code === status.INVALID_ARGUMENT) throw new UserError(error.details);
    if (error.code === status.FAILED_PRECONDITION) throw new UserError(error.details, 1);
    if (error.code === status.DATA_LOSS) throw errorFrom({ text: error.details, exitStatus: 1, damaged: true });
    if (error.code === status.UNKNOWN || error.code === status.RESOURCE_EXHAUSTED) {
      throw new Error(`the ${writerName(writer)} service failed: ${error.details}`);
    }
    if (error.code !== status.CANCELLED) deadline.detail = `${channel.presence.address}: ${error.details}`;
    if (this.channels.get(channel.presence.writer) === channel) {
      this.channels.delete(channel.presence.writer);
      channel.client.close();
    }
    return undefined;
  }
}
