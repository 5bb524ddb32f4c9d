// The bare round trip: what JetStream allows when the handlers do nothing. One OS process sends a fault and another
// answers it, each by an acknowledged publish that the other reads through an ordered consumer. Only the nats
// package and the generated codecs are used, so tuning the services cannot move this yardstick.
import { fork } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { BinaryReader, BinaryWriter } from "@bufbuild/protobuf/wire";
import { connect, consumerOpts } from "nats";
import { LinkageFault, LinkSnapped } from "../../../dist/libs/events/bodies.js";
import { openSystem } from "../../../dist/libs/launcher/open-system.js";
import { Envelope } from "../../../dist/libs/protocol/ge636/v1/envelope.js";
import { median, withFolder } from "./tools.mjs";

const HERE = fileURLToPath(import.meta.url);
const WARM_UP_MS = 1_000;
const MEASURED_MS = 3_000;

const MAIN = { index: 5, id: "v2", name: "main1" };
/** What each side sends: the two events that a link cannot do without. */
const EVENTS = {
  fault: { type: "LinkageFault", codec: LinkageFault, body: { site: { segment: MAIN, offset: 90 }, link: 96 } },
  answer: {
    type: "LinkSnapped",
    codec: LinkSnapped,
    body: {
      link: { offset: 96, words: [3670051, 13], target: 14 },
      reference: "<lib14>↑[s14e1]",
      referrer: MAIN,
      target: { index: 14, id: "v22", name: "lib14" },
    },
  },
};

/** Gives `perSecond`, and for a lone process `medianMs`, on a fresh server set up as a data directory's is. */
export function bareRoundTrips({ processes, eventsPerMessage }) {
  return withFolder(async (dataDirectory) => {
    const system = await openSystem({ dataDirectory, logOnly: true });
    const { connection } = system.log;
    const sides = [];
    try {
      await connection.api("STREAM.CREATE.BARE", { name: "BARE", subjects: ["bare.*"], storage: "file" });
      const plan = { servers: connection.access.servers(), token: connection.access.token, eventsPerMessage };
      await askNewSide(sides, { ...plan, role: "answer" });
      return await askNewSide(sides, { ...plan, role: "fault", processes });
    } finally {
      for (const side of sides) side.kill();
      await system.close();
    }
  });
}

function askNewSide(sides, plan) {
  const side = fork(HERE);
  sides.push(side);
  side.send(plan);
  return new Promise((resolve, reject) => {
    side.on("message", resolve).on("exit", (status) => reject(new Error(`the ${plan.role} side ended with ${status}`)));
  });
}

async function playSide({ servers, token, role, processes, eventsPerMessage }) {
  const stream = (await connect({ servers, token, noAsyncTraces: true })).jetstream();
  const send = senderOf(stream, role, eventsPerMessage);
  if (role === "answer") {
    await receive(stream, "fault", (event) => send(event.process, event.id));
    return "ready";
  }
  const faultMs = new Float64Array(processes + 1);
  const loneTripsMs = [];
  let trips = 0;
  await receive(stream, "answer", (event) => {
    trips++;
    if (processes === 1) {
      loneTripsMs.push(performance.now() - faultMs[event.process]);
      faultMs[event.process] = performance.now();
    }
    send(event.process, event.id);
  });
  for (let process = 1; process <= processes; process++) send(process, 0);
  const markAfter = (ms) => new Promise((resolve) => setTimeout(() => resolve([trips, performance.now()]), ms));
  const [[first, startMs], [last, endMs]] = await Promise.all([WARM_UP_MS, WARM_UP_MS + MEASURED_MS].map(markAfter));
  return { perSecond: ((last - first) * 1000) / (endMs - startMs), medianMs: median(loneTripsMs.slice(first)) };
}

/** A message goes when it is full, or when the message that is being read has been answered. */
function senderOf(stream, role, eventsPerMessage) {
  const writer = new BinaryWriter();
  const { type, codec } = EVENTS[role];
  const fields = codec.create(EVENTS[role].body);
  const bodyWriter = new BinaryWriter();
  let waiting = 0;
  let id = 0;
  const flush = () => {
    if (waiting > 0) stream.publish(`bare.${role}`, writer.finish(), { timeout: 60_000 });
    waiting = 0;
  };
  return (process, cause) => {
    const body = codec.encode(fields, bodyWriter).finish();
    Envelope.encode({ type, process, id: ++id, cause, time: 0, command: "", took: 0, body }, writer.fork()).join();
    if (++waiting === eventsPerMessage) flush();
    else if (waiting === 1) queueMicrotask(flush);
  };
}

async function receive(stream, role, onEvent) {
  const options = consumerOpts().orderedConsumer();
  options.callback((error, message) => {
    if (error) throw error;
    const reader = new BinaryReader(message.data);
    while (reader.pos < reader.len) {
      const envelope = Envelope.decode(reader, reader.uint32());
      EVENTS[role].codec.decode(envelope.body);
      onEvent(envelope);
    }
  });
  await stream.subscribe(`bare.${role}`, options);
}

if (process.argv[1] === HERE) {
  process.on("disconnect", () => process.exit());
  const [plan] = await once(process, "message");
  process.send(await playSide(plan));
}
