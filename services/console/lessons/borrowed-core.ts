// Changing the size of core for the length of one run, and putting it back.
import { counted } from "../../../libs/util/text.js";
import type { ProcessList } from "../../gateway/schemas/programs.js";
import type { SetUp } from "../../gateway/schemas/system.js";
import { fetchJson, url } from "../api.js";
import { readStored, writeStored } from "../hooks/local-storage.js";
import { changeSetUp } from "../system/set-up.js";

/** The browser keeps it, so that the size is put back even if the page is closed in the middle. */
type Loan = { from: number; to: number } | null;
const LOAN = "lesson-core";

export const currentSetUp = (): Promise<SetUp> => fetchJson(url("configuration"));

export async function withCore<Result>(frames: number, work: () => Promise<Result>): Promise<Result> {
  const { processes } = await fetchJson<ProcessList>(url("processes", { search: "running" }));
  const running = processes.filter(({ state }) => state === "running").length;
  if (running > 0) {
    throw new Error(
      `it would shrink core for everyone, and ${counted(running, "other process is", "other processes are")} running`,
    );
  }
  const { corePages } = await currentSetUp();
  if (corePages === frames) return work();
  writeStored(LOAN, { from: corePages, to: frames });
  try {
    await changeSetUp({ corePages: frames });
    return await work();
  } finally {
    await giveCoreBack();
  }
}

export async function giveCoreBack(): Promise<void> {
  const loan = readStored<Loan>(LOAN, null);
  if (!loan) return;
  // A size that someone has chosen since then stays.
  if ((await currentSetUp()).corePages === loan.to) await changeSetUp({ corePages: loan.from });
  writeStored(LOAN, null);
}
