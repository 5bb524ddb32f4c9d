import { describe, expect, test } from "vitest";
import { MemorySystem, runAlone } from "../support/memory-system.js";
import { main, say, show, source, sup } from "../support/programs/guest.js";

const forkTwo = (entry, ...args) => `${sup("fork", "sp↑n", entry, ...args)} / ${sup("fork", "sp↑m", entry, ...args)}`;
const joinTwo = `${sup("join", "sp↑n")} / ${sup("join", "sp↑m")}`;

describe.each([1, 2])("on %i CPUs", (cpus) => {
  test("an interlock made by hand with STAC works", async () => {
    const work =
      "work: save / ldx1 30,du / spin: lda 1,dl / stac ap↑0,* / tnz spin / lda ap↑2,* / ada 1,dl / sta ap↑2,* / stz ap↑0,* / sbx1 1,du / tnz spin / return";
    const program = {
      main: main(`${forkTwo("work", "sp↑p", "<d>↑0")} / ${joinTwo} / ${show("<d>↑0")}`, work),
      d: source("class data / dec 0"),
    };
    const { output, system } = await runAlone(program, { quantum: 3 }, { cpus });
    expect(output).toBe("60 ");
    expect(system.events("PageWanted").length).toBeGreaterThan(0);
  });

  test("AOS is one reference, and needs no interlock", async () => {
    const work = "work: save / ldx1 40,du / again: aos ap↑0,* / sbx1 1,du / tnz again / return";
    expect(
      (
        await runAlone(
          { main: main(`${forkTwo("work", "sp↑p")} / ${joinTwo} / ${show("sp↑p")}`, work) },
          { quantum: 2 },
          { cpus },
        )
      ).output,
    ).toBe("80 ");
  });

  test("a parent's stack outlasts her, for a granddaughter too, and is then freed", async () => {
    const rest = `child: save / ${sup("fork", "sp↑n", "grandchild", "(ap↑0,*)")} / return / grandchild: save / ${sup("pause")} / ${show("(ap↑0,*)")} / return`;
    const { system, state } = await runAlone(
      { main: main(`lda 7,dl / sta sp↑p / ${sup("fork", "sp↑n", "child", "sp↑p")}`, rest) },
      {},
      { cpus },
    );
    expect(state).toBe("finished");
    expect((await system.resume(3)).output).toBe("7 ");
    expect(system.state("pager").files.size).toBe(0);
    expect((await system.client.cores(99)).flatMap((core) => core.frames.filter((frame) => frame.owner))).toEqual([]);
  });
});

test("a daughter inherits snapped links, and her own copy of an impure procedure", async () => {
  const rest = `work: save / aos count / ${show("count")} / return / count: dec 0`;
  const body = `aos count / ${show("count")} / ${sup("fork", "sp↑n", "work")} / ${sup("join", "sp↑n")} / ${show("count")}`;
  const { output, system } = await runAlone({ main: main(body, rest, "class impure") });
  expect(output).toBe("1 2 1 ");
  expect((await system.outcome(2)).counts.linkageFaults).toBe(0);
});

test("an endless loop starves no one", async () => {
  const rest = "spin: save / again: szn ap↑0,* / tze again / return / set: save / aos ap↑0,* / return";
  const body = `${sup("fork", "sp↑n", "spin", "sp↑p")} / ${sup("fork", "sp↑m", "set", "sp↑p")} / ${joinTwo} / ${say("done")}`;
  expect((await runAlone({ main: main(body, rest) }, { quantum: 1000 })).output).toBe("done");
});

test("an interlock is first come, first served", async () => {
  const work = `work: save / ${sup("lock", "main")} / ${show("(ap↑0,*)")} / ${sup("unlock", "main")} / return`;
  const forks = [1, 2, 3].map((each) => sup("fork", "sp↑n", "work", `=${each}`)).join(" / ");
  const { system, id } = await runAlone({
    main: main(`${sup("lock", "main")} / ${forks} / ${sup("pause")} / ${sup("unlock", "main")}`, work),
  });
  const arrivals = system.events("WaitBegan").map(({ process }) => `${process - 1} `);
  expect(arrivals).toHaveLength(3);
  expect((await system.resume(id)).output).toBe(arrivals.join(""));
});

test("a deadlock suspends every process in the cycle, and names it", async () => {
  const body = `${sup("lock", "sp↑p")} / ${sup("fork", "sp↑n", "work", "sp↑p")} / ${sup("join", "sp↑n", "failed")} / failed: ${say("on")}`;
  const { system, id, problem } = await runAlone({
    main: main(body, `work: save / ${sup("lock", "(ap↑0,*)")} / ${say("got it")} / return`),
  });
  expect(problem).toMatchObject({ kind: "deadlock", message: expect.stringMatching(/1 → 2 → 1|2 → 1 → 2/) });
  expect((await system.outcome(2)).problem.kind).toBe("deadlock");
  await system.client.process("kill", { process: id });
  expect(await system.resume(2)).toMatchObject({ state: "finished", output: "got it" });
});

test("join fails for a daughter that is suspended by an error, or killed", async () => {
  const body = (entry) =>
    `${sup("fork", "sp↑n", entry)} / ${sup("join", "sp↑n", "failed")} / ${say("joined ")} / failed: ${say("end")}`;
  const rest = `bad: save / div 0,dl / idle: save / ${sup("pause")} / return`;
  expect((await runAlone({ main: main(body("bad"), rest) })).output).toBe("end");
  const { system, id, state } = await runAlone({ main: main(body("idle"), rest) });
  expect(state).toBe("waiting");
  expect(system.events("FamilyRested")).toHaveLength(1);
  await system.client.process("kill", { process: 2 });
  expect((await system.outcome(id)).output).toBe("end");
});

test("stop and kill reach a running process; its interlocks, pages and frames are freed", async () => {
  const system = await MemorySystem.start();
  await system.install({ d: source("class data / dec 0") });
  system.roundsPerCall = 100;
  const { id, state } = await system.run(
    { main: main(`${sup("lock", "<d>↑0")} / aos <d>↑0 / loop: tra loop`) },
    { quantum: 100 },
  );
  const other = await system.run({ main: main(`${sup("lock", "<d>↑0")} / ${show("<d>↑0")}`) });
  expect([state, other.state]).toEqual(["running", "waiting"]);
  for (const process of [other.id, id]) {
    await system.client.process("stop", { process });
    expect(await system.outcome(process)).toMatchObject({ state: "suspended", detail: "stop" });
    await system.resume(process);
  }
  await system.client.process("kill", { process: id });
  expect((await system.outcome(id)).state).toBe("killed");
  expect(await system.outcome(other.id)).toMatchObject({ state: "finished", output: "1 " });
  expect((await system.client.cores(99))[0].frames.filter((frame) => frame.owner)).toEqual([]);
});
