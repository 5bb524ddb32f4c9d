// A service as the shell runs it: its rules, and the gRPC methods in front of them.
import type { Blobs } from "./blobs.js";
import type { Event } from "./event.js";
import type { Whole } from "./messages.js";
import type { Rules } from "./rules.js";

/** What the shell offers a gRPC method. Both calls settle only when all that they saw is acknowledged by the log. */
export interface Shell<State, Command> {
  /** The events that the command caused directly. The same id again gives the same events, and no new ones. */
  submit(commandId: string, command: Command): Promise<Event[]>;
  /** Looks at the state between two inputs, with the blobs in use and any others named here. */
  query<Answer>(look: (state: State, blobs: Blobs) => Answer, blobs?: string[]): Promise<Answer>;
}

interface Codec<Message> {
  encode(message: Message): { finish(): Uint8Array };
  decode(bytes: Uint8Array): Message;
  fromPartial(partial: never): Message;
}

/** A service definition as ts-proto generates it. */
export interface Definition {
  fullName: string;
  methods: Record<string, { name: string; requestType: Codec<unknown>; responseType: Codec<unknown> }>;
}

export type RequestOf<Api extends Definition, Method extends keyof Api["methods"]> = Whole<
  ReturnType<Api["methods"][Method]["requestType"]["decode"]>
>;
export type ResponseOf<Api extends Definition, Method extends keyof Api["methods"]> = Whole<
  ReturnType<Api["methods"][Method]["responseType"]["decode"]>
>;

/** A method refuses a request by throwing a UserError, whose message reaches the caller. */
export type Methods<Api extends Definition> = {
  [Method in keyof Api["methods"]]: (request: RequestOf<Api, Method>) => Promise<ResponseOf<Api, Method>>;
};

/** Each `services/NAME/service.ts` exports one of these as `service`. */
export interface Service<State, Command, Api extends Definition> {
  rules: Rules<State, Command>;
  api: Api;
  methods(shell: Shell<State, Command>): Methods<Api>;
}
