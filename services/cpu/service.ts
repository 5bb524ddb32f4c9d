import type { Service } from "../../libs/events/service.js";
import { imageMessage } from "../../libs/image/image.js";
import { CpuServiceDefinition } from "../../libs/protocol/ge636/v1/services.js";
import { rules } from "./rules.js";
import { type CpuState, countsOf } from "./state.js";

export const service: Service<CpuState, never, typeof CpuServiceDefinition> = {
  rules,
  api: CpuServiceDefinition,
  methods: (shell) => ({
    getImage: (request) =>
      shell.query((state) => {
        const process = state.processes.get(request.process);
        return { image: process && imageMessage(process.image) };
      }),
    listCounts: () =>
      shell.query((state) => ({
        counts: Object.fromEntries([...state.processes].map(([id, process]) => [id, countsOf(process)])),
      })),
  }),
};
