import { expect, onTestFinished, test, vi } from "vitest";
import { eventsIn, until } from "../../test/support/real/system.js";
import { linesUpTo, toySystem } from "../../test/support/real/toy-system.js";
import { STREAM } from "./stream.js";

const ofType = (type) => ({ wanted: (header) => header.type === type });

test("a commit whose acknowledgement is lost is stored once, and so is a blob", async () => {
  const { system, start, unreliableLog } = await toySystem();
  const { relay, log } = await unreliableLog();
  const [typist, reader] = [await start("process", { log }), await start("pager", { log })];
  for (const text of ["a", "b", "c"]) {
    relay.loseNext((answer) => answer.includes('"stream":"GE636"'));
    await typist.submit(text, [text]);
  }
  expect(await linesUpTo(reader, "c")).toEqual(["a", "b", "c"]);
  expect(await eventsIn(system, ofType("Typed"))).toHaveLength(3);

  let acknowledgements = 0;
  relay.loseNext((answer) => answer.includes('"stream":"OBJ_') && ++acknowledgements === 2);
  expect(await system.log.getBlob(await log.putBlob(Uint8Array.of(1, 2, 3)))).toEqual(Uint8Array.of(1, 2, 3));
  expect(relay.lost).toBe(4);
});

test("work stops while the disk is nearly full", async () => {
  const { system, start } = await toySystem();
  const reasons = [];
  const typist = await start("process", { onBlocked: (reason) => reasons.push(reason) });
  vi.stubEnv("GE636_RESERVE_MB", String(2 ** 40));
  onTestFinished(() => vi.unstubAllEnvs());
  await until(() => system.log.connection.access.diskShortage());
  const answer = typist.submit("a", ["a"]);
  expect(await until(() => reasons[0])).toContain(
    `The store is full: the disk that holds ${system.dataDirectory} has less`,
  );
  vi.unstubAllEnvs();
  expect(await answer).toEqual(await eventsIn(system));
});

test("a full store holds work up, says so, and goes on when there is space", async () => {
  const { system, start } = await toySystem();
  const { connection } = system.log;
  const reasons = [];
  const typist = await start("process", { onBlocked: (reason) => reasons.push(reason) });
  const { config } = await connection.api(`STREAM.INFO.${STREAM}`);
  await connection.api(`STREAM.UPDATE.${STREAM}`, { ...config, max_bytes: 2000 });
  const answer = typist.submit("big", ["x".repeat(5000)]);
  expect(await until(() => reasons[0])).toMatch(/^The store is full: .*work goes on once there is room/);
  expect(await eventsIn(system)).toEqual([]);
  await connection.api(`STREAM.UPDATE.${STREAM}`, config);
  expect(await answer).toEqual(await eventsIn(system));
  expect(reasons.at(-1)).toBe("");
});
