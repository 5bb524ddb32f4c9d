// The errors that the processor itself finds, in words.
import type { Problem } from "../../libs/events/messages.js";
import type { Image } from "../../libs/image/image.js";
import type { Interruption } from "../../libs/image/memory/memory.js";
import { CLASSES, reachOf } from "../../libs/image/segments.js";
import { PROCESS_ID, problem } from "../../libs/image/supervisor/problems.js";
import { STACK_WORDS } from "../../libs/limits.js";
import type { FaultKind } from "../../libs/machine/contract.js";

const DEBUG = `To see how it got there, run: ge636 debug ${PROCESS_ID}`;
const VERBS = { execute: "run", read: "read", write: "write", rewrite: "change" };

export function limitProblem(limit: number): Problem {
  const advice = `To go on without a limit, run: ge636 resume ${PROCESS_ID}`;
  return problem("instruction-limit", `it has run its limit of ${limit} instructions`, advice);
}

export function memoryProblem(image: Image, { kind, segment: index, offset, access }: Interruption): Problem {
  const segment = image.segments[index];
  const attempt = `cannot ${VERBS[access]} word ${offset} of`;
  if (!segment) {
    const advice = `The pointer was never set, or its segment was released. ${DEBUG}`;
    return problem("access-violation", `${attempt} descriptor ${index}, which holds no segment`, advice);
  }
  if (kind === "forbidden") {
    const changesCode = segment.segmentClass === "pure";
    const advice = changesCode ? 'Keep what changes in a temp or a data segment, or declare "class impure".' : "";
    const message = `${attempt} "${segment.name}", which is ${CLASSES[segment.segmentClass].title}`;
    return problem("access-violation", message, `${advice} ${DEBUG}`.trim());
  }
  if (segment.segmentClass === "stack") return stackOverflow();
  const message = `${attempt} "${segment.name}", which has only ${reachOf(segment)} words`;
  const advice = access === "execute" ? "A procedure may be missing its return." : "Check the index or the pointer.";
  return problem("out-of-bounds", message, `${advice} ${DEBUG}`);
}

export function faultProblem(kind: FaultKind, detail: string): Problem {
  switch (kind) {
    case "stack-overflow":
      return stackOverflow();
    case "overflow":
      return problem(
        kind,
        detail,
        `Use the unsigned instructions (adla, sbla), or turn on the overflow mask with ldi. ${DEBUG}`,
      );
    case "divide-check":
      return problem(kind, detail, `Test the divisor first. ${DEBUG}`);
    case "lockup":
      return problem(kind, detail, `Look for an indirect word, or an xec, that leads back to itself. ${DEBUG}`);
    default:
      return problem(
        "illegal-instruction",
        detail,
        `If this word is data, a transfer or a return is missing. ${DEBUG}`,
      );
  }
}

export function rejectionProblem(service: string, inputType: string, message: string): Problem {
  const advice = `This is a fault in ge636, not in the program. To try again, run: ge636 resume ${PROCESS_ID}`;
  return problem("supervisor-fault", `the ${service} service could not handle ${inputType}: ${message}`, advice);
}

export function withCallAdvice(failure: Problem): Problem {
  const advice = `Give the call an error return, or mend the cause and run: ge636 resume ${PROCESS_ID}`;
  return failure.advice ? failure : { ...failure, advice };
}

/** It goes in the message, since the error itself points elsewhere. */
export function withLikelyCause(failure: Problem, cause: string | undefined): Problem {
  return cause ? { ...failure, message: `${failure.message}. The likely cause: ${cause}` } : failure;
}

function stackOverflow(): Problem {
  return problem(
    "stack-overflow",
    `the stack is full, at ${STACK_WORDS} words`,
    `Look for a recursion that never ends. ${DEBUG}`,
  );
}
