// Load that lasts for as long as a test needs, and the check of the log afterwards.
import { expect } from "vitest";
import { serialOf, writerName, writerOf } from "../../../libs/events/writers.js";
import { runLoad } from "../../../libs/load/run/on-node.js";
import { eventsIn } from "./system.js";

const ROUND = { processes: 20, segments: 5, links: 40 };

/** Runs rounds of load, one after another, until it is told to stop. */
export function keepLoaded(system) {
  const reports = [];
  let stopping = false;
  const rounds = (async () => {
    while (!stopping) reports.push(await runLoad(system, ROUND));
  })();
  rounds.catch(() => {});
  return {
    /** Settles just after a link has been snapped, so that others are under way. */
    async inFullSwing() {
      const after = await system.log.lastSequence();
      const wanted = ({ type }) => type === "LinkSnapped";
      for await (const { events } of system.log.read({ after, follow: true, wanted })) if (events.length > 0) return;
    },
    async finish() {
      stopping = true;
      await rounds;
      expect(reports).toMatchObject(reports.map(() => ({ passed: true, finished: 20, links: 800 })));
    },
  };
}

export async function expectNothingLostOrRepeated(system) {
  const events = await eventsIn(system);
  const serials = new Map();
  const outOfTurn = events.filter(({ id }) => {
    const writer = writerName(writerOf(id));
    return serialOf(id) !== serials.set(writer, (serials.get(writer) ?? 0) + 1).get(writer);
  });
  expect(outOfTurn).toEqual([]);
  const snaps = events.filter(({ type }) => type === "LinkSnapped");
  const links = new Set(snaps.map(({ process, body }) => `${process} ${body.referrer.id} ${body.displacement}`));
  expect(links.size).toBe(snaps.length);
  expect(events.filter(({ type }) => type === "LinkageFault")).toHaveLength(snaps.length);
}
