import { PACKED } from "../protocol/ge636/v1/packed.js";
import type { Whole } from "./messages.js";

export type EventType = keyof typeof PACKED;
export const EVENT_TYPES = Object.keys(PACKED).sort() as EventType[];

interface EventFiles {
  cpu: typeof import("../protocol/ge636/v1/cpu_events.js");
  linker: typeof import("../protocol/ge636/v1/linker_events.js");
  pager: typeof import("../protocol/ge636/v1/pager_events.js");
  directory: typeof import("../protocol/ge636/v1/directory_events.js");
  process: typeof import("../protocol/ge636/v1/process_events.js");
  any: typeof import("../protocol/ge636/v1/events.js");
}

/** The types of event that a service writes, or that any may. */
export type EventTypeOf<Service extends keyof EventFiles> = keyof EventFiles[Service] & EventType;

export type Body<Type extends EventType> = Whole<ReturnType<(typeof PACKED)[Type]["unpack"]>>;

/** The fields of the Envelope message, less the body. */
export interface Header {
  type: EventType;
  process: number;
  id: number;
  cause: number;
  /** Microseconds since 1970. */
  time: number;
  /** Microseconds. */
  took: number;
  command: string;
}

export type Event<Type extends EventType = EventType> = {
  [Each in Type]: Omit<Header, "type"> & { type: Each; body: Body<Each> };
}[Type];

/** An event as rules decide it. Its process and its cause are the input's unless it gives others. */
export type Draft<Type extends EventType = EventType> = {
  [Each in Type]: { type: Each; body: Body<Each>; process: number | undefined; cause: number | undefined };
}[Type];

/** Fields left out of the body are zero or empty. */
export function draft<Type extends EventType>(
  type: Type,
  body: Partial<Body<Type>> = {},
  process?: number,
  cause?: number,
): Draft {
  return { type, body: PACKED[type].complete(body as never), process, cause } as Draft;
}

/** As a draft's cause: the draft before it in the same decision. */
export const PREVIOUS_DRAFT = -1;

/** Two steps of one decision, the second caused by the first. */
export function andThen(first: Draft, second: Draft): Draft[] {
  return [first, { ...second, cause: PREVIOUS_DRAFT }];
}
