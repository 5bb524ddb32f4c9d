#!/usr/bin/env node
// Starts the command from its bundle. Loading its few hundred modules one by one takes longer than a small program runs.
import { readFileSync } from "node:fs";

const words = process.argv.slice(2);
const name = words.find((word, at) => !word.startsWith("-") && !["--data", "--nats"].includes(words[at - 1])) ?? "";

if (process.env.GE636_DEBUG) {
  // A stack trace should name the modules.
  await (await import("./program.js")).runCommand(name);
} else if (words.length === 1 && ["--help", "-h"].includes(words[0])) {
  // The build saved the list of commands, since making it loads every one of them.
  console.log(readFileSync(new URL("bundle/help.txt", import.meta.url), "utf8").trimEnd());
} else {
  await (await import("./load-bundle.js")).loadBundle(name).runCommand(name);
}
