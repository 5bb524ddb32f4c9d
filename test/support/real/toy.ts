// A toy service for tests of the shell. It counts the lines that are typed, and misbehaves when a line says so.

import { draft } from "../../../libs/events/event.js";
import type { Rules } from "../../../libs/events/rules.js";
import { UserError } from "../../../libs/util/errors.js";

export interface Toy {
  lines: string[];
  rejected: number;
  /** Idle steps left. */
  work: number;
}

export function toyRules(service: "pager" | "process"): Rules<Toy, string[]> {
  return {
    service,
    stateVersion: 1,
    initial: () => ({ lines: [], rejected: 0, work: 0 }),
    on: {
      Typed(_state, { body: { text } }) {
        if (service === "process") return [];
        if (text === "throw") throw new Error("told to throw");
        if (text === "unencodable") return [draft("LineRead", { line: "lost" }), draft("Typed", { root: -1 })];
        return text === "ignore" ? [] : text.split(" ").map((line) => draft("LineRead", { line }));
      },
      LineRead(_state, { body: { line } }) {
        if (service === "process") return [];
        if (line === "forever") return [draft("LineRead", { line })];
        return line.startsWith("+") ? [draft("LineRead", { line: line.slice(1) })] : [];
      },
    },
    command(_state, texts) {
      if (texts.includes("refuse")) throw new UserError("told to refuse");
      return texts.map((text) => draft("Typed", { text }, 7));
    },
    busy: (state) => state.work > 0,
    idle: () => [draft("ProcessStarted")],
    evolve(state, event) {
      if (event.type === "LineRead" && event.body.line !== "forever") state.lines.push(event.body.line);
      if (event.type === "LineRead" && event.body.line === "spoil") throw new Error("told to spoil");
      if (event.type === "LineRead" && event.body.line === "work") state.work += 3;
      if (event.type === "ProcessStarted") state.work--;
      if (event.type === "InputRejected") state.rejected++;
      return state;
    },
    blobsInUse: () => [],
  };
}
