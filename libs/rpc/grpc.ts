// What the gRPC server and client share.
import { createRequire } from "node:module";
import type * as Grpc from "@grpc/grpc-js";
import type { Definition } from "../events/service.js";
import { GRPC_MESSAGE_BYTES } from "../limits.js";

/** Loaded when first needed, since reading the log does without it. */
export function grpc(): typeof Grpc {
  return createRequire(import.meta.url)("@grpc/grpc-js");
}

export const CHANNEL_OPTIONS: Grpc.ChannelOptions = {
  "grpc.max_receive_message_length": GRPC_MESSAGE_BYTES,
  "grpc.max_send_message_length": GRPC_MESSAGE_BYTES,
  "grpc-node.max_session_memory": 4 * (GRPC_MESSAGE_BYTES / 2 ** 20),
  "grpc.enable_channelz": 0,
  "grpc.enable_http_proxy": 0,
  "grpc.enable_retries": 0,
  "grpc.service_config_disable_resolution": 1,
  "grpc.use_local_subchannel_pool": 1,
};

export function methodOf(api: Definition, method: string): Grpc.MethodDefinition<unknown, unknown> {
  const { name, requestType, responseType } = api.methods[method];
  const serializer = (type: typeof requestType) => (message: unknown) => {
    const bytes = type.encode(type.fromPartial(message as never)).finish();
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  };
  return {
    path: `/${api.fullName}/${name}`,
    requestStream: false,
    responseStream: false,
    requestSerialize: serializer(requestType),
    requestDeserialize: (bytes) => requestType.decode(bytes),
    responseSerialize: serializer(responseType),
    responseDeserialize: (bytes) => responseType.decode(bytes),
  };
}

export function joinHostPort(host: string, port: number): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}
