// From a slow number to its cause, and the memo's experiment. Each limit is brought about on a real system.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { DataDirectory } from "../../../libs/launcher/data-directory.js";
import { formatResult } from "../../../libs/load/report/text.js";
import { runLoad } from "../../../libs/load/run/on-node.js";
import { partsOf } from "../../support/memory-system.js";
import { main, sup } from "../../support/programs/guest.js";
import { ge636, hasSignals, sharedSystem, temporaryFolder, testSystem } from "../../support/real/system.js";

describe("on a system that is up", () => {
  const shared = sharedSystem({ separate: true });
  const runOwn = (source, settings) =>
    runLoad(
      shared.system,
      { ...settings, program: "own" },
      { workload: { kind: "own", parts: partsOf({ main: source }), start: "" } },
    );

  test("the ten slowest links are listed, and why explains each", async () => {
    const { slowest, latencyMs } = await runLoad(shared.system, { processes: 5, links: 10 });
    expect(slowest.map(({ ms }) => ms)).toEqual(slowest.map(({ ms }) => ms).sort((a, b) => b - a));
    expect([slowest.length, slowest[0].ms]).toEqual([10, latencyMs.max]);
    const { stdout } = await ge636(shared.dataDirectory, ["why", slowest[0].event]);
    expect(stdout).toMatch(/LinkSnapped/);
    expect(stdout).toMatch(/LinkageFault/);
  });

  test("programs that compute are limited by the CPU service", async () => {
    const report = await runOwn(main("again: tra again"), { processes: 2, timeout: 2 });
    expect(report.limitedBy).toMatchObject({ cause: "service", service: "cpu0" });
    expect(formatResult(report)).toContain("The processor time of cpu0 limited the run");
  });

  test.runIf(hasSignals)("a server that is stopped most of the time makes it the broker", async () => {
    const { pid } = DataDirectory.open(shared.dataDirectory).server();
    let over = false;
    const running = runLoad(shared.system, { processes: 1, links: 30 }).finally(() => (over = true));
    while (!over) {
      process.kill(pid, "SIGSTOP");
      await sleep(150).finally(() => process.kill(pid, "SIGCONT"));
      await sleep(10);
    }
    expect((await running).limitedBy.cause).toBe("broker");
  });

  test("a generator that freezes makes it the generator", async () => {
    let frozenMs = 2000;
    const onProgress = () => {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, frozenMs);
      frozenMs = 0;
    };
    const report = await runLoad(shared.system, { rate: 10, duration: 2, links: 1 }, { onProgress });
    expect(report.limitedBy.cause).toBe("generator");
  });

  test("a daughter's exit code fails her family", async () => {
    const source = main(
      `${sup("fork", "sp↑n", "daughter")} / ${sup("join", "sp↑n")}`,
      `daughter: save / ${sup("exit", "=3")}`,
    );
    expect(await runOwn(source, { processes: 2 })).toMatchObject({ passed: false, failed: 2, finished: 0 });
  });

  test("lazy, eager and bound linking stand side by side", async () => {
    const cwd = temporaryFolder();
    const flags =
      "--compare-linking --processes 2 --programs 1 --links 30 --call-depth 2 --used 0.2 --out r.json --html r.html";
    const { stdout, status } = await ge636(shared.dataDirectory, ["load", ...flags.split(" ")], { cwd });
    const { runs, linkings } = JSON.parse(readFileSync(join(cwd, "r.json"), "utf8"));
    expect([status, linkings]).toEqual([0, ["lazy", "eager", "bound"]]);
    // Eager linking also snaps the link to exit, which only a wrong sum would use.
    const figures = runs.map(({ links, unusedLinks, faults }) => [links, unusedLinks, faults.linkage]);
    expect(figures).toEqual([
      [12, 0, 12],
      [62, 50, 0],
      [4, 0, 4],
    ]);
    expect(runs.map(({ timings }) => [timings.firstInstruction.count, timings.link.count])).toEqual([
      [2, 12],
      [2, 62],
      [2, 4],
    ]);
    expect(stdout).toMatch(/used 0.2, eager +2 .* 62 +50\n[\s\S]*in total time, lazy .* eager with used 0.2/);
    expect(readFileSync(join(cwd, "r.html"), "utf8")).toContain("eager at 0.200: 50<");
  });
});

test("too small a core makes it core, and is called thrashing", async () => {
  const system = await testSystem({ configuration: { corePages: 4 } });
  const report = await runLoad(system, { processes: 3, links: 4 });
  expect(report.limitedBy.cause).toBe("core");
  expect(formatResult(report)).toMatch(/warning +The system is thrashing/);
});
