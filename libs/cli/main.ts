#!/usr/bin/env node
// Starts the command from its bundle. Loading its few hundred modules one by one takes longer than a small program runs.
import { loadBundle } from "./load-bundle.js";

const words = process.argv.slice(2);
const name = words.find((word, at) => !word.startsWith("-") && !["--data", "--nats"].includes(words[at - 1])) ?? "";

// With GE636_DEBUG, a stack trace should name the modules.
const { runCommand } = process.env.GE636_DEBUG ? await import("./program.js") : loadBundle(name);
await runCommand(name);
