// Supervisor calls. The CPU answers those that concern only what it owns; other services answer the rest.
import type { Blobs } from "../../libs/events/blobs.js";
import { type Body, type Draft, draft } from "../../libs/events/event.js";
import { imageAfter } from "../../libs/image/apply.js";
import { offsetOfKey, segmentOfKey } from "../../libs/image/blocks.js";
import { type Image, imageMessage, stackIndex } from "../../libs/image/image.js";
import { objectOf } from "../../libs/image/objects.js";
import { nameOf } from "../../libs/image/segments.js";
import type { Slice } from "../../libs/image/slice.js";
import { segmentAt } from "../../libs/image/space.js";
import { segmentsInUse } from "../../libs/image/stack/traceback.js";
import type { Call } from "../../libs/image/supervisor/gate.js";
import { answered } from "../../libs/image/supervisor/problems.js";
import { procedureAt } from "../../libs/object/lookup.js";
import { applied } from "./changes.js";
import { halt, unload } from "./halting.js";
import { withCallAdvice } from "./problems.js";
import type { Process } from "./state.js";

export function onSupervisorCall(process: Process, slice: Slice, call: Call, blobs: Blobs): Draft[] {
  call.site.instructions = slice.body.instructions;
  const called = (more: Partial<Call> = {}): Draft => draft("SupervisorCalled", { ...call, ...more });
  const after = (): Image => imageAfter(process.image, slice.body);

  if (call.refused) {
    return [
      called(),
      ...(call.errorReturn ? [] : halt(process, after(), blobs, "error", withCallAdvice(call.refused))),
    ];
  }
  switch (call.entry) {
    case "exit":
      return [called(), ...unload(process, after(), call.numbers[0])];
    case "pause":
      return [called(), ...halt(process, after(), blobs, "pause")];
    case "release":
    case "unsnap":
      return [called({ inUse: segmentsInUse(after(), blobs) })];
    case "fork":
      return [...shareStack(after()), called(inheritanceOf(after(), call, blobs))];
    case "length":
    case "set_length":
      return call.placeShared ? [called()] : [called(), ...onPrivateLength(after(), call)];
    default:
      return [called()];
  }
}

/** Stores the results, takes the error return, or suspends the process. */
export function onAnswer(process: Process, answer: Body<"CallAnswered">, blobs: Blobs): Draft[] {
  const { image, call } = process;
  if (!call) return [];
  if (answer.cancelled) return halt(process, image, blobs, "stop");
  if (answer.problem && (answer.fatal || !call.errorReturn)) {
    return halt(process, image, blobs, "error", withCallAdvice(answer.problem));
  }
  const stores = answer.results.map(({ words }, at) => ({ ...call.outputs[at], values: words }));
  return [applied(image, { $case: "replied", value: { stores, transfer: answer.problem && call.errorReturn } })];
}

function onPrivateLength(image: Image, { entry, place, numbers }: Call): Draft[] {
  const segment = segmentAt(image, place?.index ?? -1);
  if (entry === "length") return [answered(entry, [[segment.length]])];
  return [applied(image, { $case: "resized", value: { segment: segment.index, length: numbers[0] } }), answered(entry)];
}

/** From the first fork on, the stack's pages go through the pager, as a data segment's do. */
function shareStack(image: Image): Draft[] {
  const stack = segmentAt(image, stackIndex(image));
  if (stack.shared) return [];
  const written = [...image.blocks.keys()].filter((key) => segmentOfKey(key) === stack.index);
  const pages = [...new Set(written.map((key) => Math.floor(offsetOfKey(key) / image.pageWords)))];
  const shared = { segment: nameOf(stack), length: stack.length, pages };
  return [applied(image, { $case: "stackShared", value: shared }), draft("StackShared", shared)];
}

function inheritanceOf(image: Image, { start }: Call, blobs: Blobs): Partial<Call> {
  const inheritance = imageMessage(image, (index) => image.segments[index]?.segmentClass === "impure");
  for (const segment of inheritance.segments) if (segment.index === stackIndex(image)) segment.shared = true;
  const segment = segmentAt(image, start?.segment ?? -1);
  const object = objectOf(blobs, segment);
  const name = `${segment.name}:${(object && procedureAt(object, start?.offset ?? 0)) || start?.offset}`;
  return { inheritance: { ...inheritance, holdings: [], adjustments: [], reply: undefined }, texts: [name] };
}
