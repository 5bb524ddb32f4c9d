// The commands that move through the history.

import { type Motion, moveFrom, stepFrom } from "../../history/replay/motion.js";
import { comparePoints, type Direction } from "../../history/replay/point.js";
import { type Halt, haltAt, runFrom } from "../../history/replay/search.js";
import { catchUp } from "../../history/source.js";
import { UserError } from "../../util/errors.js";
import { parsePoint } from "../history-target.js";
import { codePlaces } from "./breakpoint-commands.js";
import { countFrom, type DebuggerCommand, type Invocation, required } from "./command.js";
import type { Session } from "./session.js";

const MOTIONS: { motion: Motion; alias: string; forward: string; backward: string }[] = [
  { motion: "step", alias: "s", forward: "to the next source line, into calls", backward: "back a line, into calls" },
  { motion: "next", alias: "n", forward: "to the next source line, over calls", backward: "back a line, over calls" },
  { motion: "stepi", alias: "si", forward: "one instruction", backward: "back one instruction" },
  { motion: "nexti", alias: "ni", forward: "one instruction, over calls", backward: "back one, over calls" },
  { motion: "finish", alias: "fin", forward: "until the selected frame returns", backward: "back to its call" },
  { motion: "continue", alias: "c", forward: "to the next breakpoint", backward: "back to the last breakpoint" },
];

export const MOTION_COMMANDS: DebuggerCommand[] = [
  ...MOTIONS.flatMap(({ motion, alias, forward, backward }) => [
    motionCommand([motion, alias], forward, motion, "forward"),
    motionCommand([`reverse-${motion}`, `r${alias}`], backward, motion, "backward"),
  ]),
  { names: ["advance", "until", "u"], usage: "PLACE", help: "on to a place, or an earlier breakpoint", run: advance },
  {
    names: ["goto", "seek"],
    usage: "COUNT|EVENT|start|end",
    help: "straight to a point",
    run: (session, { text }) => {
      const point = parsePoint(session.history, required(text, "where: a count, an event's id, start or end"));
      session.moveTo(haltAt(point, "arrived"), false);
    },
  },
  {
    names: ["run", "r"],
    help: "from the start to the first breakpoint",
    async run(session, { signal }) {
      const { history, stops } = session;
      session.point = history.start;
      session.moveTo(await runFrom(history, history.start, "forward", stops.conditions, { signal, inclusive: true }));
    },
  },
  {
    names: ["checkpoint"],
    help: "remember this point",
    run: (session) =>
      session.print([`Checkpoint ${session.checkpoints.push(session.point)} at ${session.point.instructions}`]),
  },
  {
    names: ["restart"],
    usage: "[N]",
    help: "back to a checkpoint, or to the start",
    run(session, { text }) {
      const point = text === "" ? session.history.start : session.checkpoints[countFrom(text) - 1];
      if (!point) throw new UserError(`there is no checkpoint ${text}`);
      session.moveTo(haltAt(point, "arrived"), false);
    },
  },
];

function motionCommand(names: string[], help: string, motion: Motion, direction: Direction): DebuggerCommand {
  return {
    names,
    usage: "[N]",
    help,
    repeats: true,
    async run(session, { text, signal }) {
      const times = countFrom(text) + (motion === "finish" ? session.depth : 0);
      if (direction === "forward") await refreshHistory(session);
      session.moveTo(await repeat(session, motion, direction, times, signal));
    },
  };
}

/** A process that is running, or was resumed, may have got further since its history was read. */
async function refreshHistory({ history, source }: Session): Promise<void> {
  if (history.state === "running" || history.state === "suspended") await catchUp(history, source);
}

/** A breakpoint ends the repeats of any motion but `continue`, whose count is of breakpoints. */
async function repeat(session: Session, motion: Motion, direction: Direction, times: number, signal: AbortSignal) {
  const { history, point, stops } = session;
  const { conditions } = stops;
  if (motion === "stepi") {
    const target = stepFrom(history, point, direction === "forward" ? times : -times);
    const halt = await runFrom(history, point, direction, conditions, { limit: target.point, signal });
    return halt.reason === "arrived" ? target : halt;
  }
  const goesOn: Halt["reason"] = motion === "continue" ? "hit" : "arrived";
  let halt = haltAt(point, goesOn);
  for (let done = 0; done < times && halt.reason === goesOn; done++) {
    // A stop on the way counts as one, which uses up a temporary breakpoint.
    if (done > 0 && motion === "continue") stops.hitBy(halt);
    // As in rr, `break main` and then `continue` stops at main, although the history starts there.
    const inclusive =
      done === 0 && direction === "forward" && !session.hasHit && comparePoints(point, history.start) === 0;
    halt = await (motion === "continue"
      ? runFrom(history, halt.point, direction, stops.conditions, { signal, inclusive })
      : moveFrom(history, halt.point, motion, direction, { ...conditions, signal }));
  }
  return halt;
}

async function advance(session: Session, { text, signal }: Invocation): Promise<void> {
  const { history, point, stops } = session;
  const { conditions } = stops;
  const breakpoints = [...conditions.breakpoints, ...codePlaces(session, required(text, "which place"))];
  await refreshHistory(session);
  session.moveTo(await runFrom(history, point, "forward", { ...conditions, breakpoints }, { signal }));
}
