// Runaway programs on the static site's system. Each has to do seconds of work to reach its limit.
import { expect, test } from "vitest";
import { SITE_LIVE_PROCESSES, SITE_RUN_BYTES } from "../../libs/limits.js";
import { until } from "../support/real/system.js";
import { siteInMemory } from "../support/site.js";

const RUNAWAYS = {
  printing: [`again: call <sup>|[print](="${"x".repeat(250)}")\ntra again`, /a run may log 8 MiB/],
  forking: ["again: call <sup>|[fork](sp|name, main)\ntra again", /room for 500 live processes/],
  storing: [
    `again: call <sup>|[create_temp](sp|name, sp|place)
     eapbp sp|place,*
     ldx1 0,du
     store: stx1 bp|0,1
     adlx1 1024,du
     tnz store
     tra again`,
    /words in the pages/,
  ],
};

test.each(Object.entries(RUNAWAYS))("a runaway that keeps %s is suspended at a limit", async (_, [body, limit]) => {
  const site = await siteInMemory();
  // A small core must not hide what is stored.
  await site.call("configuration", { corePages: 64 });
  const text = `entry main\ntemp name(8), place(2)\nmain: save\n${body}`;
  await site.call("run", { files: [{ name: "main.asm", text }], maxInstructions: 0 });
  const status = await until(async () => {
    const now = await site.call("site");
    return now.suspendedFor && now.running === 0 && now;
  });
  expect(status.suspendedFor).toMatch(limit);
  expect(status.logBytes).toBeLessThan(2 * SITE_RUN_BYTES);
  expect(status.live).toBeLessThan(4 * SITE_LIVE_PROCESSES);
  await site.call("configuration", { endProcesses: true });
  await site.run("hello");
  expect((await site.call("site")).suspendedFor).toBe("");
});
