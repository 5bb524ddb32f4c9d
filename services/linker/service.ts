import type { Service } from "../../libs/events/service.js";
import { LinkerServiceDefinition } from "../../libs/protocol/ge636/v1/services.js";
import { rules } from "./rules.js";
import type { LinkerState } from "./state.js";

export const service: Service<LinkerState, never, typeof LinkerServiceDefinition> = {
  rules,
  api: LinkerServiceDefinition,
  methods: (shell) => ({
    listSharing: () => shell.query((state) => ({ processes: Object.fromEntries(state.sharing) })),
  }),
};
