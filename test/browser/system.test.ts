import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Api } from "../support/real/gateway.js";
import { ge636, onLinux, processesOf, temporaryFolder, up } from "../support/real/system.js";
import { button, fromMenu, inBrowser, open, region, saved, soon, textOf, textsOf } from "./support.js";

inBrowser("the system in the console, under ge636 up", () => {
  test.runIf(onLinux)(
    "shows the tree, families, frames and health, runs a load test, and outlasts a service and the gateway",
    async () => {
      const data = temporaryFolder();
      const api = new Api((await up(data, ["--cpus", "2"])).url);
      const files = [{ name: "sine.asm", text: "class data\ndec 1, 2" }];
      for (const _ of [1, 2]) await api.call("install", { files, directory: "/lib" });
      expect((await ge636(data, ["ln", "/lib/sine", "/lib/wave"])).status).toBe(0);
      await api.run("errors/deadlock", "suspended");
      const page = await open(`${api.url}/#/system`, { expected: /net::ERR_|status of 503/ });

      await region(page, "Directory").getByText("sine", { exact: true }).click();
      await textOf(region(page, "Directory")).toContain(
        "lib/ sine data v2 version 2, 2 words version 1, 2 words wave → /lib/sine",
      );
      await textsOf(region(page, "Processes").locator("tbody tr")).toEqual([
        expect.stringMatching(/^1 main:main \/runs\/1 suspended/),
        expect.stringMatching(/^↳ 2 main:\w+ suspended/),
      ]);
      await textOf(region(page, "Core")).toMatch(/cpu0.*shared.*process 2 .*stack.*cpu1.*process 1 .*stack/i);
      const states = () => textsOf(page.getByRole("list", { name: "Services" }).locator(".row"));
      await states().toEqual([
        "cpu0 up",
        "cpu1 up",
        "linker0 up",
        "linker1 up",
        "pager up",
        "directory up",
        "process up",
        "log up",
      ]);

      const { pid } = (await api.call("health")).services.find(({ name }) => name === "linker0");
      process.kill(pid, "SIGSTOP");
      try {
        await textOf(page.locator(".outage")).toMatch(/^The linker0 service is down/);
        await states().toContain("linker0 down");
      } finally {
        process.kill(pid, "SIGCONT");
      }
      await textOf(page.locator(".outage")).toBe("");

      await page.goto(`${api.url}/#/flow?process=1&scope=family`);
      const lanes = () => textsOf(page.locator(".lanes span"));
      await lanes().toEqual(["process", "pager", "cpu0", "cpu1", "linker", "directory"]);
      await fromMenu(page, "More", "Set-up…");
      await page.getByLabel("CPUs").fill("1");
      await page.getByLabel("End 2 live processes first").check();
      await button(page, "Apply").click();
      await textOf(page.getByRole("dialog")).toBe("");
      expect(await api.call("configuration")).toMatchObject({ cpus: 1, live: 0 });
      await api.run("errors/deadlock", "suspended");
      await page.getByRole("link", { name: "System" }).click();
      await textsOf(region(page, "Core").locator(".shared")).toContainEqual(
        expect.stringMatching(/^main p0 frame \d+ ×2$/),
      );
      expect(await api.call("configuration", { cpus: 2, endProcesses: true })).toMatchObject({ cpus: 2 });

      await page.getByRole("link", { name: "Load" }).click();
      await button(page, "Burst").click();
      await page.getByLabel("Processes", { exact: true }).fill("12");
      await page.getByLabel("Links a process").fill("20");
      await button(page, "Start").click();
      await textOf(region(page, "Figures")).toMatch(
        /^passed.* p99 latency [\d.]+ .?s links snapped 240 processes finished 12$/,
      );
      await page.getByRole("link", { name: "Manual" }).click();
      await page.getByRole("link", { name: "Load", exact: true }).click();
      await soon(() => page.getByLabel("Links a process").inputValue()).toBe("20");
      expect(await page.getByLabel("Processes", { exact: true }).inputValue()).toBe("12");
      expect(JSON.parse(readFileSync(await saved(page, () => button(page, "Report").click()), "utf8")).links).toBe(240);
      await textOf(region(page, "Timings")).toMatch(/link [\d.]+ .?s/);
      // Axes and grid are grey, so a coloured pixel is a line's.
      const colouredPixels = (canvas) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.filter(
          (_, at) => at % 4 === 0 && data[at + 3] === 255 && Math.abs(data[at + 2] - data[at + 1]) > 60,
        ).length;
      };
      for (const name of ["Throughput", "Link latency"]) {
        await soon(() => page.getByRole("figure", { name }).locator("canvas").evaluate(colouredPixels)).toBeGreaterThan(
          0,
        );
      }

      await page.getByText("The slowest links").click();
      await page.locator(".slowest a").first().click();
      await textOf(page.locator("main")).toMatch(/The linker rewrote main\d's link/);

      const waiting = await api.run("typewriter", "waiting");
      await page.goto(`${api.url}/#/write?process=${waiting}`);
      await page.getByLabel("Type a line").waitFor();
      const gateway = processesOf(data).find(({ command }) => command.includes("gateway/main.js"));
      process.kill(gateway.pid, "SIGKILL");
      await soon(() => api.call("health").catch(() => undefined)).toBeDefined();
      await api.call(`processes/${waiting}/typewriter`, { lines: ["hello"] });
      await textOf(page.getByRole("log")).toBe("hello Good day.");
    },
  );
});
