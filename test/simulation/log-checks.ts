// The invariants that the finished log must show.
import { decodeEvents } from "../../libs/events/codec.js";
import { formatEventId, isPartitioned, serialOf, writerName, writerOf } from "../../libs/events/writers.js";
import { applyChange, applySlice } from "../../libs/image/apply.js";
import { imageFrom } from "../../libs/image/image.js";
import { rerunSlice } from "../../libs/image/slice.js";
import { differences } from "./violation.js";

const named = (event) => `${event.type} ${formatEventId(event.id)} of process ${event.process}`;

function* noInputRejected(_world, events) {
  for (const event of events) {
    if (event.type === "InputRejected") yield `${named(event)}, on ${event.body.inputType}: ${event.body.message}`;
  }
}

/** The inputs behind a writer's stored commits are the log's, in order, with none missing and none twice. */
function* inputsTakenOnce(world, events) {
  for (const { name, writer, rules, inputs: uncommitted } of world.newest.values()) {
    const isOurs = ({ process }) =>
      !isPartitioned(writer.service) || !process || process % world.cpus === writer.partition;
    const due = events.filter(
      (each) => rules.on[each.type] && writerOf(each.id).service !== writer.service && isOurs(each),
    );
    const commits = world.stream.commits.filter((commit) => writerName(commit.writer) === name);
    const taken = [...commits.flatMap((commit) => commit.inputs), ...uncommitted];
    yield* differences(
      `${name}'s inputs`,
      due.map(({ id }) => formatEventId(id)),
      taken.map(formatEventId),
    );
    const written = commits.flatMap((commit) => commit.events);
    for (const [at, event] of written.entries()) {
      if (serialOf(event.id) !== at + 1) yield `${named(event)} is event ${at + 1} of ${name}`;
      // A partition is not even sent another's commits.
      if (!isOurs(event)) yield `${named(event)} was written outside its partition`;
    }
  }
}

function* commandsTakeEffectOnce({ stream, reported }) {
  const [commitOfEvent, lastOfCommand] = [new Map(), new Map()];
  for (const { sequence, events } of stream.commits) {
    for (const event of events.filter(({ command }) => command)) {
      const last = lastOfCommand.get(event.command);
      const goesOn = !last || (commitOfEvent.get(last.id) === sequence && last.time === event.time);
      if (!goesOn) yield `command ${event.command} gave ${named(last)}, and later ${named(event)}`;
      lastOfCommand.set(event.command, event);
      commitOfEvent.set(event.id, sequence);
    }
  }
  for (const { id, commandId, sequence } of reported) {
    if (!(commitOfEvent.get(id) <= sequence)) yield `command ${commandId} was answered before its events were stored`;
  }
}

function* causesComeFirst(_world, events) {
  const seen = new Set();
  for (const event of events) {
    if (event.cause ? !seen.has(event.cause) : !event.command) yield `${named(event)} has no cause before it`;
    seen.add(event.id);
  }
}

/** By what the CPUs did, whatever the pager believes. */
function* oneWriterOrManyReaders(_world, events) {
  const [holdersOfPage, pageOfHolding] = [new Map(), new Map()];
  for (const event of events.filter(({ type }) => type === "ChangeApplied")) {
    const { process } = event;
    const { $case: kind, value } = event.body.change;
    if (kind === "returned") pageOfHolding.get(`${process} ${value.segment} ${value.page}`).delete(process);
    if (kind !== "granted" && kind !== "stackShared") continue;
    for (const page of value.pages ?? [value.page]) {
      const name = `page ${page} of ${value.segment.id}`;
      const holders = (holdersOfPage.get(name) ?? new Map()).set(process, value.write ?? true);
      holdersOfPage.set(name, holders);
      pageOfHolding.set(`${process} ${value.segment.index} ${page}`, holders);
      if (holders.size > 1 && [...holders.values()].includes(true)) {
        yield `at ${named(event)}, ${name} has a writer among its holders ${[...holders.keys()]}`;
      }
    }
  }
}

/** Each process is run again from its own events and their blobs, with no paging and no other process. */
function* historiesStandAlone({ stream }) {
  const images = new Map();
  const replays = ({ type }) => type === "ProcessLoaded" || type === "SliceRun" || type === "ChangeApplied";
  for (const event of stream.commits.flatMap(({ bytes }) => decodeEvents(bytes, replays))) {
    const { type, process, body } = event;
    const image = images.get(process);
    if (type === "ProcessLoaded") images.set(process, imageFrom(body.image));
    else if (type === "ChangeApplied") {
      yield* differences(`${named(event)} is at another count`, body.instructions, image.instructions);
      applyChange(image, body.change);
    } else {
      const outcome = ({ instructions, registers, words, lengths }) => ({ instructions, registers, words, lengths });
      const again = rerunSlice(image, stream.contents, body).body;
      yield* differences(`${named(event)} runs otherwise`, outcome(body), outcome(again));
      applySlice(image, body);
    }
  }
}

export const IN_LOG = {
  "no input is rejected": noInputRejected,
  "each input takes effect once": inputsTakenOnce,
  "each command takes effect once": commandsTakeEffectOnce,
  "causes come first": causesComeFirst,
  "one writer or many readers": oneWriterOrManyReaders,
  "histories stand alone": historiesStandAlone,
};

/** What each process typed, by the segment that it started in. */
export function outputsOf(events) {
  const [outputs, byProcess] = [new Map(), new Map()];
  for (const { type, process, body } of events) {
    if (type === "ProcessCreated") outputs.set(body.name.split(":")[0], byProcess.set(process, []).get(process));
    if (type === "Typed") byProcess.get(process).push(body.text);
  }
  return outputs;
}

/** A killed family may have got only part of the way. */
export function* outputMatches(expected, { outputs, killedFamilies }) {
  for (const [name, texts] of expected) {
    const typed = outputs.get(name) ?? [];
    const due = killedFamilies.includes(name[0]) ? texts.slice(0, typed.length) : texts;
    if (String(typed) !== String(due)) yield `${name} typed [${typed}], not [${due}]`;
  }
}
