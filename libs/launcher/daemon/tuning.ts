// How the OS processes of a local system are tuned. Nothing depends on it, and the user's own settings come first.
import { availableParallelism } from "node:os";
import { isPartitioned, type ServiceName } from "../../events/writers.js";

export interface Tuning {
  nodeFlags: string[];
  env: NodeJS.ProcessEnv;
}

/** Spares the memory that costs no speed. A smaller young generation for a CPU or a linker would cost up to a fifth. */
export function tuningOf(service: ServiceName): Tuning {
  // A single service reads far more than it decides, and the commits that it has passed over go only with a collection.
  const young = isPartitioned(service) ? "" : "--max-semi-space-size=2";
  return {
    nodeFlags: ["--heap-growing-percent=25"],
    env: {
      NODE_OPTIONS: `${young} ${process.env.NODE_OPTIONS ?? ""}`,
      // glibc keeps what each of the engine's threads has freed, and large buffers too once it has seen a few.
      MALLOC_ARENA_MAX: process.env.MALLOC_ARENA_MAX ?? "1",
      MALLOC_MMAP_THRESHOLD_: process.env.MALLOC_MMAP_THRESHOLD_ ?? String(2 ** 17),
    },
  };
}

/** Given every core, nats-server spends more time in waking its own threads than in storing a small commit. */
export function serverEnvironment(): NodeJS.ProcessEnv {
  return { GOMAXPROCS: String(Math.ceil(availableParallelism() / 2)), ...process.env };
}
