// JetStream in memory, behind a bad network. It offers what the real appendCommit asks of a connection.
import { decodeEvents } from "../../libs/events/codec.js";
import { hashOf } from "../../libs/log/blob-store.js";
import { JetStreamError } from "../../libs/log/connection.js";
import { EXPECTED_SEQUENCE, headOf } from "../../libs/log/stream.js";
import { writerOfSubject } from "../../libs/log/subjects.js";

const WRONG_LAST_SEQUENCE = 10071;
const NO_SUCH_MESSAGE = 10037;

class TimedOut extends Error {}

/** The simulated stream is of the kind in which every commit is for all. */
export const subjectOf = ({ service, partition }) => `ge636.log.${service}.${partition}`;

export class Stream {
  /** `{ sequence, subject, writer, data, head, bytes, events, inputs }`, the first at index 0. */
  commits = [];
  lasts = new Map();
  contents = new Map();
  blobs = {
    get: async (hash) => this.contents.get(hash),
    put: async (bytes) => {
      const hash = hashOf(bytes);
      if (!this.contents.has(hash)) this.contents.set(hash, bytes);
      return hash;
    },
  };

  constructor(world) {
    this.world = world;
  }

  /** @param inputsInFlight gives the ids of the inputs that the commit being sent has taken. */
  connect(inputsInFlight) {
    return {
      info: { max_payload: this.world.chaos.messageBytes },
      access: {},
      streams: new Map(),
      requestOnce: (subject, data, headers) => {
        const inputs = inputsInFlight();
        return this.request(() => this.append(subject, data, Number(headers[EXPECTED_SEQUENCE]), inputs));
      },
      api: (_call, { last_by_subj }) => withRetry(() => this.request(() => this.lastMessage(last_by_subj))),
      withRetry,
    };
  }

  /** A request may be lost, or take effect with its answer lost, or take effect after its sender has given up. */
  request(serve) {
    const { scheduler, random, chaos, counts } = this.world;
    return new Promise((resolve, reject) => {
      if (random.chance(chaos.loss)) {
        scheduler.after(this.world.delay(), () => reject(new TimedOut()));
        resolve = () => counts.lostAcknowledgements++;
        if (random.chance(0.3)) return;
      }
      scheduler.after(this.world.delay(), () => {
        const answer = serve();
        scheduler.after(this.world.delay(), () =>
          answer instanceof JetStreamError ? reject(answer) : resolve(answer),
        );
      });
    });
  }

  accepts(subject, expected) {
    return expected === (this.lasts.get(subject)?.sequence ?? 0);
  }

  append(subject, data, expected, inputs) {
    if (!this.accepts(subject, expected)) return new JetStreamError(WRONG_LAST_SEQUENCE, 400, "wrong last sequence");
    const stored = { sequence: this.commits.length + 1, subject, data };
    const head = headOf(stored);
    const bytes = head.spilled ? this.contents.get(head.spilled) : data;
    const commit = { ...stored, writer: writerOfSubject(subject), head, bytes, events: decodeEvents(bytes), inputs };
    this.commits.push(commit);
    this.lasts.set(subject, commit);
    this.world.onCommit(commit);
    return { seq: commit.sequence };
  }

  lastMessage(subject) {
    const last = this.lasts.get(subject);
    if (!last) return new JetStreamError(NO_SUCH_MESSAGE, 404, "no message found");
    return { message: { subject, seq: last.sequence, time: "", data: Buffer.from(last.data).toString("base64") } };
  }

  /** To be read only: whoever folds them decodes `bytes` afresh, since a state may keep and change a body. */
  get events() {
    return this.commits.flatMap((commit) => commit.events);
  }
}

async function withRetry(attempt) {
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof TimedOut)) throw error;
    }
  }
}
