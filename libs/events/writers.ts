// Who wrote an event. A writer is one service instance, and its number is part of each event's id.

export const SERVICES = ["cpu", "linker", "pager", "directory", "process"] as const;
export type ServiceName = (typeof SERVICES)[number];

export interface Writer {
  service: ServiceName;
  /** 0 for a service that has one instance. */
  partition: number;
}

const WRITERS = 1024;
const SINGLE_SERVICES: ServiceName[] = ["directory", "process", "pager"];
const FIRST_PARTITION_WRITER = 16;

export function isPartitioned(service: ServiceName): boolean {
  return service === "cpu" || service === "linker";
}

export function partitionOf(process: number, cpus: number): number {
  return process % cpus;
}

/** Every writer of a system with this many partitions. */
export function writersOf(cpus: number): Writer[] {
  return SERVICES.flatMap((service) =>
    Array.from({ length: isPartitioned(service) ? cpus : 1 }, (_, partition) => ({ service, partition })),
  );
}

/** Such as "cpu0" or "pager". */
export function writerName({ service, partition }: Writer): string {
  return isPartitioned(service) ? `${service}${partition}` : service;
}

export function parseWriterName(name: string): Writer | undefined {
  const [, service, partition] = /^([a-z]+)(\d{0,3})$/.exec(name) ?? [];
  const known = SERVICES.find((each) => each === service);
  if (!known || isPartitioned(known) !== (partition !== "")) return undefined;
  return { service: known, partition: Number(partition) };
}

/** @param serial the writer's count of its own events, from 1. */
export function eventId({ service, partition }: Writer, serial: number): number {
  const writer = isPartitioned(service)
    ? FIRST_PARTITION_WRITER + 2 * partition + (service === "linker" ? 1 : 0)
    : SINGLE_SERVICES.indexOf(service) + 1;
  return serial * WRITERS + writer;
}

/** The id of the same writer's next event. */
export function nextEventId(id: number): number {
  return id + WRITERS;
}

export function serialOf(id: number): number {
  return Math.floor(id / WRITERS);
}

export function serviceOf(id: number): ServiceName {
  // Unlike a remainder, this is quick for the large ids too.
  const writer = id & (WRITERS - 1);
  if (writer < FIRST_PARTITION_WRITER) return SINGLE_SERVICES[writer - 1];
  return writer % 2 === 1 ? "linker" : "cpu";
}

export function writerOf(id: number): Writer {
  return { service: serviceOf(id), partition: Math.max(0, (id % WRITERS) - FIRST_PARTITION_WRITER) >> 1 };
}

/** An id as users see it, such as "cpu0-41". */
export function formatEventId(id: number): string {
  return `${writerName(writerOf(id))}-${serialOf(id)}`;
}

export function parseEventId(text: string): number | undefined {
  const [, name = "", serial] = /^(\w+)-(\d{1,12})$/.exec(text.toLowerCase()) ?? [];
  const writer = parseWriterName(name);
  return writer && eventId(writer, Number(serial));
}
