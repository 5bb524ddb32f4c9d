// A running `ge636 run` that a test can keep alive for as long as it likes: it types back each line that it is sent.
import { expect } from "vitest";
import { programFolder } from "./cli.js";
import { type CommandOptions, launchForTest, until } from "./system.js";

const ECHO = `
        entry   main
        temp    line(64)
main:   save
next:   call    <sup>↑[read_line](sp↑line, done)
        call    <sup>↑[print](sp↑line)
        call    <sup>↑[newline]()
        tra     next
done:   return
`;

export function startEcho(dataDirectory: string, args: string[] = [], options?: CommandOptions) {
  const running = launchForTest(dataDirectory, ["run", programFolder({ main: ECHO }), ...args], {
    ...options,
    input: null,
  });
  let sent = "";
  return {
    ...running,
    /** Settles when the line has come back. */
    async say(line: string) {
      sent += `${line}\n`;
      running.child.stdin?.write(`${line}\n`);
      await until(() => running.output.stdout.length >= sent.length || running.child.exitCode !== null);
      expect(running.output.stdout, running.output.stderr).toBe(sent);
    },
    async finish() {
      running.child.stdin?.end();
      expect(await running.ended).toMatchObject({ status: 0, stdout: sent });
    },
  };
}
