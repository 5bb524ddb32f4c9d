// Where commits lie in the stream: at ge636.ADDRESSEE.SERVICE.PARTITION, with "log" for one that is addressed to all.
import { isPartitioned, SERVICES, type ServiceName, type Writer } from "../events/writers.js";
import { type Addressee, addresseesOf } from "../runtime/addressees.js";
import { UserError } from "../util/errors.js";
import type { Connection } from "./connection.js";
import { ARCHIVE_SUBJECT, EXPECTED_SEQUENCE, PRUNE_SUBJECT, STREAM } from "./stream.js";

const ANY_COMMIT = "ge636.*.*.*";
const TO_ALL = "log";
const EXPECTED_SEQUENCE_SUBJECT = "Nats-Expected-Last-Subject-Sequence-Subject";

/** A writer's commits then lie on several subjects, which an older server cannot check as one for the last sequence. */
function serverAllowsAddressing({ info }: Connection): boolean {
  return !/^2\.1[01]\./.test(info?.version ?? "");
}

/** In a stream that the first release or an older server made, every commit is for all. */
function isAddressed(connection: Connection): boolean {
  return connection.streams.get(STREAM)?.subjects?.includes(ANY_COMMIT) ?? false;
}

export function subjectsOfNewStream(connection: Connection): string[] {
  return [serverAllowsAddressing(connection) ? ANY_COMMIT : `ge636.${TO_ALL}.*.*`, ARCHIVE_SUBJECT];
}

/** The pattern of one writer's commits, or of everyone's. */
export function commitSubjects(connection: Connection, writer?: Writer): string {
  return `ge636.${isAddressed(connection) ? "*" : TO_ALL}.${writer?.service ?? "*"}.${writer?.partition ?? "*"}`;
}

/** Where to publish a commit, and the headers by which it is refused unless the writer's last one is at `previous`. */
export function destinationOf(
  connection: Connection,
  writer: Writer,
  previous: number,
  addressee: Addressee = "all",
): { subject: string; headers: Record<string, string> } {
  const subject = (to: string): string => `ge636.${to}.${writer.service}.${writer.partition}`;
  const headers: Record<string, string> = { [EXPECTED_SEQUENCE]: String(previous) };
  if (!isAddressed(connection)) return { subject: subject(TO_ALL), headers };
  if (!serverAllowsAddressing(connection)) {
    throw new UserError(
      `this log was made by nats-server 2.12 or newer, and ${connection.info?.version} cannot add to it`,
    );
  }
  headers[EXPECTED_SEQUENCE_SUBJECT] = subject("*");
  return { subject: subject(tokenOf(addressee)), headers };
}

function tokenOf(addressee: Addressee): string {
  return addressee === "all" ? TO_ALL : addressee;
}

export function writerOfSubject(subject: string): Writer | undefined {
  const [, , name, partition] = subject.split(".");
  const service = SERVICES.find((each) => each === name);
  return service && { service, partition: Number(partition) };
}

/**
 * What an instance is sent. A CPU or a linker writes only of its own partition's processes, so those two read each
 * other within a partition, and their traffic does not grow with the number of partitions.
 */
export function inputSubjectsOf(connection: Connection, reader: Writer, sources: readonly ServiceName[]): string[] {
  const partitionOf = (source: ServiceName) =>
    isPartitioned(source) && isPartitioned(reader.service) ? reader.partition : "*";
  const addressees = isAddressed(connection) ? addresseesOf(reader.service).map(tokenOf) : [TO_ALL];
  const subjects = addressees.flatMap((to) => sources.map((source) => `ge636.${to}.${source}.${partitionOf(source)}`));
  return [...subjects, PRUNE_SUBJECT];
}
