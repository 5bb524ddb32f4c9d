// find and profile on a long history, beside verify, which runs the same instructions and does nothing else.
import { join } from "node:path";
import { digits, ge636, median, whole, withFolder } from "./support/tools.mjs";

export const title = "Find and profile";

const RUNS = 3;
const CALLS_OF_FIB = 7_049_155;

const rowsAre = (count) => (stdout) => stdout.split("\n").length - 1 === count;

const QUESTIONS = [
  { args: ["find", "--calls", "sup:print_dec"], about: "1 row", times: 2, isRight: rowsAre(1) },
  { args: ["find", "--writes", "answer", "--at", "start"], about: "1 row", times: 2, isRight: rowsAre(1) },
  {
    args: ["find", "--calls", "fib", "--if", "ap↑0,* > 28"],
    about: `7 rows of ${whole(CALLS_OF_FIB)} calls`,
    times: 2,
    isRight: rowsAre(7),
  },
  ...[
    ["--reaches", "fib+11", "--if", "$al > $sp"],
    ["--reaches", "fib.asm:6", "--if", "$count == 5"],
    ["--reaches", "fib+10", "--if", "$a == -77"],
  ].map((flags) => ({ args: ["find", ...flags], about: "no row", times: 2, isRight: rowsAre(0) })),
  // The worst: no probe can test a write, and every SAVE and RETURN writes this word.
  {
    args: ["find", "--writes", "<stack>↑0", "--if", "$a == -77"],
    about: "no row of 14 million writes",
    times: 2,
    runs: 1,
    isRight: rowsAre(0),
  },
  {
    args: ["profile", "--json"],
    about: `${whole(CALLS_OF_FIB)} calls`,
    times: 5,
    isRight: (stdout) => JSON.parse(stdout).procedures[0].calls === CALLS_OF_FIB,
  },
];

export function measure() {
  return withFolder(async (folder) => {
    const [data, path] = [join(folder, "data"), join(folder, "calls.history")];
    await ge636(data, ["run", "test/programs/speed-calls"]);
    await ge636(data, ["export", "1", "--out", path]);
    const secondsOf = async ([command, ...flags], isRight, runs = RUNS) => {
      const times = [];
      for (let done = 0; done < runs; done++) {
        const { stdout, seconds } = await ge636(data, [command, path, ...flags]);
        if (!isRight(stdout)) throw new Error(`${command} ${flags.join(" ")} gave a wrong answer: ${stdout}`);
        times.push(seconds);
      }
      return median(times);
    };
    const verify = await secondsOf(["verify"], (stdout) => stdout.startsWith("verified"));
    const method = `the whole command, on the history's file; median of ${RUNS}`;
    const rows = [{ what: "`verify` of `speed-calls`", measured: `${digits(verify)} s`, method }];
    for (const { args, about, times, runs, isRight } of QUESTIONS) {
      const seconds = await secondsOf(args, isRight, runs);
      rows.push({
        what: `\`${args.map((each) => (each.includes(" ") ? `'${each}'` : each)).join(" ")}\`, ${about}`,
        measured: `${digits(seconds)} s, ${digits(seconds / verify)} times \`verify\``,
        target: `at most ${times} times`,
        met: seconds <= times * verify,
        method: runs ? "likewise, but one run" : "likewise",
      });
    }
    return rows;
  });
}
