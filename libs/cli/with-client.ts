import type { Command } from "commander";
import { Client } from "../client/client.js";
import { withSystem } from "./system.js";

/** Makes a command's action of a function that takes a client, then the command's arguments and its options. */
export function withClient<Arguments extends unknown[]>(
  work: (client: Client, ...given: Arguments) => Promise<unknown>,
  mustExist = true,
): (this: Command, ...given: unknown[]) => Promise<void> {
  return async function (this: Command, ...given: unknown[]): Promise<void> {
    await withSystem(this, (system) => work(new Client(system), ...(given as Arguments)), { mustExist });
  };
}
