// How services are found, on whatever host: each answers a roll call over NATS with its address and its health.
import { type Writer, writerName } from "../events/writers.js";
import { Presence } from "../protocol/ge636/v1/log.js";
import { deferred, settlesWithin } from "../util/waiting.js";
import { nats } from "./connect.js";
import type { Connection } from "./connection.js";

const EVERYONE = "ge636.roll";
/** A copy says here that it has recovered, so that callers need not poll and an older copy can stop. */
const ARRIVALS = "ge636.arrived";

export function answerRollCalls(connection: Connection, writer: Writer, presence: () => Presence): () => void {
  const stops = [EVERYONE, `${EVERYONE}.${writerName(writer)}`].map((subject) =>
    connection.listen(subject, ({ reply }) => reply && connection.tell(reply, Presence.encode(presence()).finish())),
  );
  return () => {
    for (const stop of stops) stop();
  };
}

export function announce(connection: Connection, presence: Presence): void {
  connection.tell(`${ARRIVALS}.${presence.writer}`, Presence.encode(presence).finish());
}

export function onArrival(connection: Connection, writer: Writer, listener: (presence: Presence) => void): () => void {
  return connection.listen(`${ARRIVALS}.${writerName(writer)}`, ({ data }) => listener(Presence.decode(data)));
}

/** The newest copy of each instance that answers, by name. It ends early once `enough` says so. */
export async function callRoll(
  connection: Connection,
  limitMs: number,
  enough: (present: Map<string, Presence>) => boolean,
  only?: Writer,
): Promise<Map<string, Presence>> {
  const present = new Map<string, Presence>();
  const done = deferred();
  const note = (presence: Presence): void => {
    if (presence.claim >= (present.get(presence.writer)?.claim ?? 0)) present.set(presence.writer, presence);
    if (enough(present)) done.resolve();
  };
  const inbox = nats.createInbox();
  const stops = [connection.listen(inbox, ({ data }) => data.length > 0 && note(Presence.decode(data)))];
  if (only) stops.push(onArrival(connection, only, note));
  stops.push(
    connection.onEachClient(() => connection.tell(only ? `${EVERYONE}.${writerName(only)}` : EVERYONE, "", inbox)),
  );
  await settlesWithin(done.promise, limitMs);
  for (const stop of stops) stop();
  return present;
}

/** An instance's answer: at once if it has recovered, and otherwise whatever it has said by the limit. */
export async function findService(
  connection: Connection,
  writer: Writer,
  limitMs: number,
): Promise<Presence | undefined> {
  const name = writerName(writer);
  return (await callRoll(connection, limitMs, (present) => Boolean(present.get(name)?.claim), writer)).get(name);
}
