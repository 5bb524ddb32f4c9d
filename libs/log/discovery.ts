// How services are found, on whatever host: each answers a discovery request over NATS with its address and its health.
import { type Writer, writerName } from "../events/writers.js";
import { Presence } from "../protocol/ge636/v1/log.js";
import { deferred, settlesWithin } from "../util/waiting.js";
import { nats } from "./connect.js";
import type { Connection } from "./connection.js";

const DISCOVERY_SUBJECT = "ge636.roll";
/** A copy says here that it has recovered, so that callers need not poll and an older copy can stop. */
const ARRIVAL_SUBJECT = "ge636.arrived";

export function answerDiscovery(connection: Connection, writer: Writer, presence: () => Presence): () => void {
  const stops = [DISCOVERY_SUBJECT, `${DISCOVERY_SUBJECT}.${writerName(writer)}`].map((subject) =>
    connection.listen(subject, ({ reply }) => reply && connection.publish(reply, Presence.encode(presence()).finish())),
  );
  return () => {
    for (const stop of stops) stop();
  };
}

export function announce(connection: Connection, presence: Presence): void {
  connection.publish(`${ARRIVAL_SUBJECT}.${presence.writer}`, Presence.encode(presence).finish());
}

export function onArrival(connection: Connection, writer: Writer, listener: (presence: Presence) => void): () => void {
  return connection.listen(`${ARRIVAL_SUBJECT}.${writerName(writer)}`, ({ data }) => listener(Presence.decode(data)));
}

/** The newest copy of each instance that answers, by name. It ends early once `enough` says so. */
export async function discover(
  connection: Connection,
  timeoutMs: number,
  enough: (present: Map<string, Presence>) => boolean,
  only?: Writer,
): Promise<Map<string, Presence>> {
  const present = new Map<string, Presence>();
  const done = deferred();
  const record = (presence: Presence): void => {
    if (presence.claim >= (present.get(presence.writer)?.claim ?? 0)) present.set(presence.writer, presence);
    if (enough(present)) done.resolve();
  };
  const inbox = nats.createInbox();
  const stops = [connection.listen(inbox, ({ data }) => data.length > 0 && record(Presence.decode(data)))];
  if (only) stops.push(onArrival(connection, only, record));
  stops.push(
    connection.onEachClient(() =>
      connection.publish(only ? `${DISCOVERY_SUBJECT}.${writerName(only)}` : DISCOVERY_SUBJECT, "", inbox),
    ),
  );
  await settlesWithin(done.promise, timeoutMs);
  for (const stop of stops) stop();
  return present;
}

/** An instance's answer: at once if it has recovered, and otherwise whatever it has said by the limit. */
export async function findService(
  connection: Connection,
  writer: Writer,
  timeoutMs: number,
): Promise<Presence | undefined> {
  const name = writerName(writer);
  return (await discover(connection, timeoutMs, (present) => Boolean(present.get(name)?.claim), writer)).get(name);
}
