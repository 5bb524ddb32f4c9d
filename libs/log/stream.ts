// The stream's messages: how a commit is framed, and how one is found.

import { BinaryReader, BinaryWriter } from "@bufbuild/protobuf/wire";
import { CommitHead } from "../protocol/ge636/v1/log.js";
import { checkFormat, LOG_FORMAT } from "../runtime/commit-log.js";
import { LogDamaged } from "../util/errors.js";
import { type Connection, JetStreamError } from "./connection.js";

export const STREAM = "GE636";
/** An empty commit here asks each service, as it reads it, for a checkpoint. */
export const PRUNE_SUBJECT = "ge636.log.prune.0";
export const ARCHIVE_SUBJECT = "ge636.archive";
export const EXPECTED_SEQUENCE = "Nats-Expected-Last-Subject-Sequence";

const NO_SUCH_MESSAGE = 10037;
/** The subject's last message is not the expected one, or another is on its way. */
const WRONG_LAST_SEQUENCE = [10071, 10164];
const HEAD_TAG = 18;

export interface Stored {
  subject: string;
  sequence: number;
  /** Microseconds since 1970. */
  storedAt: number;
  data: Uint8Array;
}

export interface StreamState {
  messages: number;
  bytes: number;
  first_seq: number;
  last_seq: number;
  subjects?: Record<string, number>;
}

export function frameCommit(head: Partial<CommitHead>, events?: Uint8Array): Uint8Array {
  const writer = new BinaryWriter();
  CommitHead.encode(CommitHead.create({ ...head, format: LOG_FORMAT }), writer.uint32(HEAD_TAG).fork()).join();
  return events ? Buffer.concat([writer.finish(), events]) : writer.finish();
}

export function headOf({ data, sequence }: Stored): CommitHead {
  const reader = new BinaryReader(data);
  if (data[reader.pos++] !== HEAD_TAG) throw new LogDamaged(`message ${sequence} of the log is not a commit`);
  const head = CommitHead.decode(reader, reader.uint32());
  checkFormat(head.format, `commit ${sequence} of the log`);
  return head;
}

export function isWrongSequence(error: unknown): boolean {
  return error instanceof JetStreamError && WRONG_LAST_SEQUENCE.includes(error.code);
}

/** @param subjects also count the messages of each subject that this pattern matches. */
export async function stateOf(connection: Connection, stream: string, subjects?: string): Promise<StreamState> {
  const request = subjects ? { subjects_filter: subjects } : undefined;
  return (await connection.api<{ state: StreamState }>(`STREAM.INFO.${stream}`, request)).state;
}

/** The servers that hold the log. */
export interface LogHealth {
  /** False while JetStream does not answer, as during an election. */
  up: boolean;
  sequence: number;
  /** Empty for a lone server. */
  leader: string;
  /** The other copies. One that is not current is down or catching up. */
  followers: { name: string; current: boolean }[];
}

export async function logHealth(connection: Connection): Promise<LogHealth> {
  type Follower = { name: string; current: boolean; offline?: boolean };
  type Info = { state: StreamState; cluster?: { name?: string; leader?: string; replicas?: Follower[] } };
  const info = await connection.requestOnce<Info>(`$JS.API.STREAM.INFO.${STREAM}`, "").catch(() => undefined);
  const { name, leader = "", replicas = [] } = info?.cluster ?? {};
  return {
    up: Boolean(info && (leader || !name)),
    sequence: info?.state.last_seq ?? 0,
    leader: name ? leader : "",
    followers: replicas.map(({ name, current, offline }) => ({ name, current: current && !offline })),
  };
}

type Lookup = { last_by_subj: string } | { seq: number; next_by_subj?: string };

/** One message, from the stream's leader, which has all that was acknowledged. */
export async function findMessage(connection: Connection, stream: string, lookup: Lookup): Promise<Stored | undefined> {
  type Answer = { message: { subject: string; seq: number; time: string; data?: string } };
  try {
    const {
      subject,
      seq,
      time,
      data = "",
    } = (await connection.api<Answer>(`STREAM.MSG.GET.${stream}`, lookup)).message;
    return { subject, sequence: seq, storedAt: Date.parse(time) * 1000, data: Buffer.from(data, "base64") };
  } catch (error) {
    if (error instanceof JetStreamError && error.code === NO_SUCH_MESSAGE) return undefined;
    throw error;
  }
}

export function lastOf(connection: Connection, subject: string): Promise<Stored | undefined> {
  return findMessage(connection, STREAM, { last_by_subj: subject });
}
