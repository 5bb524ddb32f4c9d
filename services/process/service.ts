import type { Whole } from "../../libs/events/messages.js";
import type { Service } from "../../libs/events/service.js";
import { ProcessServiceDefinition, type ProcessSummary } from "../../libs/protocol/ge636/v1/services.js";
import { type Command, knownProcess } from "./commands.js";
import { rules } from "./rules.js";
import type { Process, ProcessState } from "./state.js";
import { describeWait } from "./waits.js";

function summaryOf(state: ProcessState, process: Process): Whole<ProcessSummary> {
  const { id, name, parent, root, phase, wait, suspension, exitCode, counts, workingDirectory } = process;
  const suspended = phase === "suspended" ? suspension : undefined;
  return {
    ...{ id, name, parent, root, exitCode, counts, workingDirectory },
    state: phase === "starting" || phase === "resuming" ? "running" : phase,
    detail: wait ? describeWait(state, wait) : (suspended?.problem?.kind ?? suspended?.reason ?? ""),
    waitsIn: wait?.entry ?? "",
    suspendedFor: suspended?.reason ?? "",
    problem: suspended?.problem,
    traceback: suspended?.traceback ?? [],
  };
}

export const service: Service<ProcessState, Command, typeof ProcessServiceDefinition> = {
  rules,
  api: ProcessServiceDefinition,
  methods: (shell) => ({
    async configure({ commandId, ...request }) {
      await shell.submit(commandId, { name: "configure", ...request });
      return shell.query(({ configuration }) => ({ configuration }));
    },
    async start({ commandId, ...request }) {
      const events = await shell.submit(commandId, { name: "start", ...request });
      return { processes: events.map((event) => event.process) };
    },
    resume: ({ commandId, ...request }) => shell.submit(commandId, { name: "resume", ...request }),
    stop: ({ commandId, ...request }) => shell.submit(commandId, { name: "stop", ...request }),
    kill: ({ commandId, ...request }) => shell.submit(commandId, { name: "kill", ...request }),
    type: ({ commandId, ...request }) => shell.submit(commandId, { name: "type", ...request }),
    listProcesses: ({ familyOf }) =>
      shell.query((state) => {
        const root = familyOf && knownProcess(state, familyOf).root;
        const chosen = [...state.processes.values()].filter((process) => !root || process.root === root);
        return { processes: chosen.map((process) => summaryOf(state, process)) };
      }),
  }),
};
