// The diagram's lanes: one for each service, and one for each CPU that has an event among the rows seen so far.
import { useRef } from "preact/hooks";
import type { DescribedEvent } from "../../gateway/schemas/events.js";

const WIDEST_REM = 4.2;
/** Of the diagram's width, what the lanes may take. */
const SHARE = 0.38;
/** In a narrower lane a name is written upwards. */
const NAMED_REM = 3.3;

export interface Lanes {
  names: string[];
  lanePixels: number;
  crowded: boolean;
  /** The middle of the lane of an event, by its id. */
  x(id: string): number;
}

const writerOf = (id: string): string => id.slice(0, id.indexOf("-"));

export function useLanes(loaded: DescribedEvent[], widthPixels: number, rem: number): Lanes {
  const seen = useRef(new Set<string>()).current;
  for (const { id, service } of loaded) if (service === "cpu") seen.add(writerOf(id));
  const cpus = seen.size > 0 ? [...seen].sort((a, b) => a.length - b.length || a.localeCompare(b)) : ["cpu0"];
  // The services that talk most are neighbours.
  const writers = ["process", "pager", ...cpus, "linker", "directory"];
  const lanePixels = Math.min(WIDEST_REM * rem, (SHARE * widthPixels) / writers.length);
  const laneOf = (writer: string): number => {
    const own = writers.indexOf(writer.startsWith("linker") ? "linker" : writer);
    return own >= 0 ? own : writers.indexOf(cpus[0]);
  };
  return {
    names: writers.map((writer) => (writer === "cpu0" && cpus.length === 1 ? "cpu" : writer)),
    lanePixels,
    crowded: lanePixels < NAMED_REM * rem,
    x: (id) => (laneOf(writerOf(id)) + 0.5) * lanePixels,
  };
}
