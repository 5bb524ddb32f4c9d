// Generated programs that lean on the directories, and generated changes to those directories.
import { UserError } from "../../../libs/util/errors.js";
import { main, say, show, source, sup } from "./guest.js";

const LIBRARIES = ["a", "b", "c"];
const DATA = ["d", "e"];
const CREATED = ["x", "y", "d"];
const OFFSETS = [0, 1, 5, 70, 1100];

const pick = (random, items) => items[random.below(items.length)];

/** A library that prints a mark of its own. Only a and b call another, so no call goes round for ever. */
function library(random, name) {
  const calls = name < "c" && random.below(3) === 0 ? "call <c>↑[f]" : "";
  const counts = "class impure / entry f / f: save noargs / aos k";
  return random.below(3) === 0
    ? source(`${counts} / ${show("k")} / return / k: dec ${random.below(900)}`)
    : source(`entry f / f: save noargs / ${say(`${name}${random.below(900)} `)} / ${calls} / return`);
}

function data(random, segmentClass = "data") {
  return source(`class ${segmentClass} / dec ${Array.from({ length: 8 }, () => random.below(900))}`);
}

export function startingLibraries(random) {
  return Object.fromEntries([...LIBRARIES.map((name) => [name, library(random, name)]), ["d", data(random)]]);
}

/** The first procedure forks daughters and waits for each, so the family's output has one order. */
export function linkingProgram(random, length) {
  const daughters = [];
  let labels = 0;
  const tried = (entry, args, then = "") => {
    const label = `l${++labels}`;
    return `${sup(entry, ...args, `${label}n`)} / ${then} / tra ${label} / ${label}n: ${say("no ")} / ${label}: nop`;
  };
  const found = (name, symbol, then) => tried("link", [`="${name}"`, `="${symbol}"`, "sp↑p"], then);
  const word = () => `ldx2 ${pick(random, OFFSETS)},du`;
  const uses = [
    () => `${word()} / aos sp↑p,*2 / ${show("(sp↑p,*2)")}`,
    () => `${word()} / ${show("(sp↑p,*2)")}`,
    () => `${sup("length", "(sp↑p,*)", "sp↑n")} / ${show("sp↑n")}`,
    () => sup("set_length", "(sp↑p,*)", `=${pick(random, OFFSETS)}`),
  ];
  const use = () =>
    `${pick(random, uses)()} / ${pick(random, uses)()} / ${random.below(2) ? tried("release", ["(sp↑p,*)"]) : ""}`;
  const safe = [
    () => found(pick(random, [...LIBRARIES, "alias", "/lib/a", "sub/b"]), "f", tried("release", ["(sp↑p,*)"])),
    () => found(pick(random, ["c", "/lib/c", "c pure"]), "f", "call (sp↑p,*)"),
    () => found(`${pick(random, [...DATA, ...CREATED])} data`, "", use()),
    () => found(`${pick(random, [...DATA, ...CREATED])} data`, "", use()),
    () => found("d", "", show("(sp↑p,*)")),
    () => tried("create", [`="${pick(random, CREATED)}"`, "sp↑p"], use()),
    () => {
      const again = tried("link", ["sp↑buffer", '=""', "sp↑p"], use());
      return `${sup("create_temp", "sp↑buffer", "sp↑p")} / ${sup("print", "sp↑buffer")} / ${use()} / ${again}`;
    },
    () => sup("unsnap"),
  ];
  const steps = (count, kinds) => Array.from({ length: count }, () => pick(random, kinds)()).join(" / ");
  const fork = () => {
    const body = `${steps(3, safe)} / aos ap↑0,*`;
    daughters.push(`w${daughters.length}: save / ${body} / return`);
    const entry = `w${random.below(daughters.length)}`;
    return `${sup("fork", "sp↑n", entry, "sp↑m")} / ${sup("join", "sp↑n")} / ${show("sp↑m")}`;
  };
  const call = () => `call <${pick(random, [...LIBRARIES, "alias"])}>↑[f]`;
  const body = steps(length, [...safe, fork, call, call, () => sup("pause")]);
  return { main: main(body, daughters.join(" / ")), e: data(random), "sub/b": library(random, "b") };
}

/** One user's command, which may be refused. */
export async function changeDirectories(system, random, workingDirectory) {
  const directory = () => pick(random, ["/lib", "/lib", workingDirectory]);
  const name = pick(random, LIBRARIES);
  const command = (method, request) => system.client.directory(method, request);
  const changes = [
    () => system.install({ [name]: library(random, name) }, directory()),
    () => system.install({ [name]: library(random, name) }, directory()),
    () =>
      system.install({ [pick(random, [...DATA, "x"])]: data(random, pick(random, ["data", "readonly"])) }, directory()),
    () => command("remove", { path: `${directory()}/${pick(random, ["a", "b", "alias", ...DATA, ...CREATED])}` }),
    () => command("link", { path: `${directory()}/alias`, target: `/lib/${name}` }),
    () => command("rename", { path: `${workingDirectory}/x`, newPath: `${directory()}/${pick(random, ["y", "e"])}` }),
  ];
  try {
    await pick(random, changes)();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
  }
}
