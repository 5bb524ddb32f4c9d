// The binder at a console, as the memo foresaw it: questions whose answers make a declaration.
import { dirname, relative, sep } from "node:path";
import { createInterface } from "node:readline";
import { isProperName, properName } from "../../object/names.js";
import { classNamed, SEGMENT_CLASSES, type SegmentObject } from "../../object/object.js";
import { type BindResult, bindGroups, type Group } from "../../toolchain/binder/binder.js";
import {
  type DeclaredSegment,
  formatDeclaration,
  parseSelector,
  type Selector,
} from "../../toolchain/binder/declaration.js";
import { leastClass } from "../../toolchain/binder/layout.js";
import { SourceError } from "../../toolchain/diagnostics.js";
import { UserError } from "../../util/errors.js";
import { writeOutputFile } from "../files/files.js";
import { readSubprograms, statOf } from "../files/sources.js";

type DeclaredGroup = Group & { options: DeclaredSegment };

/** Asks until `accept` takes the answer without throwing. An empty answer means `preset`. */
type Ask = <Answer>(question: string, preset: string, accept: (answer: string) => Answer) => Promise<Answer>;

export async function bindInteractively(
  files: string[],
  name: string,
  writeResult: (result: BindResult) => void,
): Promise<void> {
  const { ask, close } = openConsole();
  try {
    console.error("Press Enter to take the answer in brackets, or Ctrl-C to leave.");
    const groups = [await askForGroup(ask, files, name, [])];
    while (await ask("Bind another segment with these?", "no", isYes))
      groups.push(await askForGroup(ask, [], "", groups));
    const result = await askUntilBound(ask, groups);
    const segments = groups.map((group) => group.options);
    writeResult(result);
    await ask("Save these answers as a declaration file named", "none", (path) => save(path, segments)).catch(
      ignoreEnd,
    );
  } finally {
    close();
  }
}

class InputEnded extends UserError {}

function ignoreEnd(error: unknown): void {
  if (!(error instanceof InputEnded)) throw error;
}

function openConsole(): { ask: Ask; close(): void } {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  // An iterator keeps the lines that arrive before they are asked for, as they do from a pipe.
  const lines = terminal[Symbol.asyncIterator]();
  let open = true;
  terminal.on("close", () => {
    open = false;
  });
  const ask: Ask = async (question, preset, accept) => {
    for (;;) {
      const prompt = `${question}${preset && ` [${preset}]`} `;
      terminal.setPrompt(prompt);
      if (open) terminal.prompt();
      else process.stderr.write(prompt);
      const { done, value } = await lines.next();
      if (done || !process.stdin.isTTY) console.error(value ?? "");
      if (done) throw new InputEnded("nothing was bound: the answers ended early");
      try {
        return accept(value.trim() || preset);
      } catch (error) {
        if (!(error instanceof UserError || error instanceof SourceError)) throw error;
        console.error(error.message);
      }
    }
  };
  return { ask, close: () => terminal.close() };
}

async function askForGroup(ask: Ask, given: string[], preset: string, earlier: Group[]): Promise<DeclaredGroup> {
  const read = (files: string[]) => {
    if (files.length === 0) throw new UserError("Name one or more sources or object files, with spaces between.");
    return { files, objects: readSubprograms(files) };
  };
  const { files, objects } =
    given.length > 0 ? read(given) : await ask("Files to bind?", "", (it) => read(wordsOf(it)));
  const name = await ask("Proper name of the segment?", preset || objects[0].name, (answer) => {
    const taken = earlier.some((group) => group.options.name === answer.toLowerCase());
    if (isProperName(answer.toLowerCase()) && !taken) return answer.toLowerCase();
    throw new UserError(taken ? "Another segment has that name." : `That cannot be a name. Try ${properName(answer)}.`);
  });
  const least = leastClass(objects);
  const segmentClass = await ask("Its class?", least, (answer) => {
    const named = classNamed(answer.toLowerCase());
    if (named) return named === least ? undefined : named;
    throw new UserError(`The classes are ${SEGMENT_CLASSES.join(", ")}.`);
  });
  return { objects, options: { name, segmentClass, files } };
}

/** Asks about links and symbols until the answers bind. */
async function askUntilBound(ask: Ask, groups: DeclaredGroup[]): Promise<BindResult> {
  const partNames = groups.flatMap((group) => group.objects.map((object) => object.name));
  for (;;) {
    for (const group of groups) await askForOptions(ask, group, partNames);
    try {
      return bindGroups(groups);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      console.error(error.message);
      if (!(await ask("Answer again?", "yes", isYes))) throw new UserError("nothing was bound");
    }
  }
}

async function askForOptions(ask: Ask, { objects, options }: DeclaredGroup, partNames: string[]): Promise<void> {
  const linked = [...new Set(objects.flatMap((object) => object.links.map((link) => link.segment)))];
  const outside = linked.filter((name) => !["", "sup", options.name, ...partNames].includes(name));
  options.equates = [];
  for (const name of outside) {
    const question = `${options.name} links to <${name}>, which is no part. Equate it to`;
    const target = await ask(question, "none", (answer) => selectorsOf(answer, "segment")[0]?.segment);
    if (target && target !== name) options.equates.push({ name, target });
  }
  const inside = linked.filter((name) => partNames.includes(name) || options.equates?.some((it) => it.name === name));
  if (inside.length > 0) {
    const question = `Links from ${options.name} to ${inside.join(", ")} can be bound now. Which stay dynamic?`;
    options.dynamic = await ask(question, "none", (answer) => selectorsOf(answer, "segment"));
  }
  console.error(`Entries: ${entriesOf(objects).join(", ") || "none"}`);
  const question = `Which stay external in ${options.name}, besides the start?`;
  options.external = await ask(question, "all", (it) => (/^all$/i.test(it) ? undefined : selectorsOf(it, "symbol")));
}

/** A name that two parts have is shown with its part, as it must be typed. */
function entriesOf(objects: SegmentObject[]): string[] {
  const counts = new Map<string, number>();
  for (const { name } of objects.flatMap((object) => object.entries)) counts.set(name, (counts.get(name) ?? 0) + 1);
  return objects.flatMap((object) =>
    object.entries.map(({ name }) => (counts.get(name) === 1 ? name : `<${object.name}>|[${name}]`)),
  );
}

/** Split at spaces and commas, except within double quotes. */
function wordsOf(answer: string): string[] {
  return [...answer.matchAll(/"([^"]*)"|[^\s,]+/g)].map((match) => match[1] ?? match[0]);
}

function selectorsOf(answer: string, alone: "segment" | "symbol"): Selector[] {
  return /^none$/i.test(answer) ? [] : wordsOf(answer).map((word) => parseSelector(word, alone));
}

function isYes(answer: string): boolean {
  if (/^(y|yes|n|no)$/i.test(answer)) return /^y/i.test(answer);
  throw new UserError("Answer yes or no.");
}

function save(answer: string, segments: DeclaredSegment[]): void {
  if (/^(n|no|none)$/i.test(answer)) return;
  if (/^(y|yes)$/i.test(answer)) throw new UserError(`Type its name, such as ${segments[0].name}.bind.`);
  const path = /\.bind$/i.test(answer) ? answer : `${answer}.bind`;
  if (statOf(path)) throw new UserError(`${path} exists already. Choose another name.`);
  const fromThere = (file: string): string => relative(dirname(path), file).replaceAll(sep, "/");
  writeOutputFile(
    path,
    formatDeclaration(segments.map((segment) => ({ ...segment, files: segment.files.map(fromThere) }))),
  );
  console.error(`To bind the same way again: ge636 bind ${path}`);
}
