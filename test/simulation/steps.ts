// The steps that generated programs are made of. Each writes code into a procedure, and says what it will print.

/** Installed in /lib for every run, so that families share pure pages, a data page and an interlock. */
export const LIBRARY = {
  triangle: `entry triangle
    temp less, part
    triangle: save
    stz ap|2,*
    ldq ap|0,*
    tze done
    sbq 1,dl
    stq sp|less
    call <triangle>|[triangle](sp|less, sp|part)
    ldq sp|part
    adq ap|0,*
    stq ap|2,*
    done: return`,
  twice: `entry twice
    twice: save
    lda ap|0,*
    ada ap|0,*
    sta ap|2,*
    return`,
  roomy: `entry roomy
    temp room(2)
    roomy: save
    callv <sup>|[adjust_stack](=64, sp|room)
    callv <triangle>|[triangle]((ap|0,*), (sp|room,*))
    lda sp|room,*
    sta ap|2,*
    callv <sup>|[adjust_stack](=-64, sp|room)
    return`,
  tally: "class data\nentry total, spare, gate\ntotal: dec 0\nspare: dec 0\ngate: dec 0",
};

export const TYPED_LINE = "abc";
const TYPED_WORD = [3, 97, 98, 99].reduce((word, character) => word * 512 + character);

const triangle = (n) => (n * (n + 1)) / 2;

const adder = (amount, next = "") => `entry add
  add: save
  lda ${amount},dl
  asa ap|0,*
  ${next && `call <${next}>|[add]((ap|0,*))`}
  return`;

/** Each call gives one more than the last. */
const COUNTER = `class impure
  entry next
  next: save
  aos count
  lda count
  sta ap|0,*
  return
  count: dec 0`;

function link(code, random) {
  const amounts = Array.from({ length: random.between(1, 3) }, () => random.between(1, 999));
  const first = amounts.reduce((next, amount) => code.segment(adder(amount, next)), "");
  code.add("stz sp|r", `call <${first}>|[add](sp|r)`);
  code.prints(amounts.reduce((sum, amount) => sum + amount));
}

function recurse(code, random) {
  const [name, depth] = [random.pick(["triangle", "roomy"]), random.between(0, 5)];
  code.add(`call <${name}>|[${name}](=${depth}, sp|r)`);
  code.prints(triangle(depth));
}

function compute(code) {
  code.add(`call <twice>|[twice](computed <${code.segment(COUNTER)}>|[next], sp|r)`);
  code.prints(1 + 2);
}

/** Leaves sp|p pointing at an empty writable segment. */
function pointAtNewSegment(code, random) {
  const kind = random.pick(["data", "impure", "create", "create_temp"]);
  if (kind === "create") code.call("create", `="${code.freshName()}", sp|p`);
  else if (kind === "create_temp") code.call("create_temp", "sp|text, sp|p");
  else code.call("link", `="${code.segment(`class ${kind}\nentry x\nx: dec 0`)}", ="x", sp|p`);
}

function growAndCut(code, random) {
  pointAtNewSegment(code, random);
  const offsets = [...new Set([1, 2, 3].map(() => random.between(1, random.pick([100, 3000]))))];
  for (const offset of offsets) code.add(`ldx2 ${offset},du`, `lda ${offset},dl`, "sta sp|p,*2");
  code.call("length", "(sp|p,*), sp|r");
  code.prints(Math.max(...offsets) + 1);
  const length = random.pick(offsets) + random.between(0, 1);
  code.call("set_length", `(sp|p,*), =${length}`);
  code.add("lda 0,dl", ...offsets.flatMap((offset) => [`ldx2 ${offset},du`, "ada sp|p,*2"]), "sta sp|r");
  code.prints(offsets.reduce((sum, offset) => sum + (offset < length ? offset : 0), 0));
}

/** A data segment keeps its words when it is released, and an impure procedure starts afresh. */
function release(code, random) {
  const isData = random.chance(0.5);
  const name = code.segment(isData ? "class data\nentry next\nnext: dec 0" : COUNTER);
  const use = isData ? [`aos <${name}>|[next]`, `lda <${name}>|[next]`, "sta sp|r"] : [`call <${name}>|[next](sp|r)`];
  code.add(...use);
  code.call("release", `<${name}>|[next]`);
  if (random.chance(0.5)) link(code, random);
  code.add(...use);
  code.prints(isData ? 2 : 1);
}

function readLine(code) {
  code.call("read_line", "sp|text");
  code.add("lda sp|text", "sta sp|r");
  code.prints(TYPED_WORD);
}

/** Adds 1 to a word, in one of the three ways that are safe among sharers. */
function increment(code, way, word, gate) {
  if (way === "aos") return code.add(`aos ${word}`);
  const spin = code.freshName();
  if (way === "lock") code.call("lock", `(${gate})`);
  else code.add("lda 1,dl", `${spin}: stac ${gate}`, `tnz ${spin}`);
  code.add(`lda ${word}`, "ada 1,dl", `sta ${word}`);
  if (way === "lock") code.call("unlock", `(${gate})`);
  else code.add(`stz ${gate}`);
}

/** A family that will be killed still takes the interlock, but counts where no one looks. */
function tally(code) {
  const { family } = code;
  increment(code, "lock", family.killable ? "<tally>|[spare]" : "<tally>|[total]", "<tally>|[gate]");
  if (!family.killable) family.tallied++;
}

/** Daughters count in one word, of this stack or of a data segment whose far end they may also grow and cut. */
function share(code, random) {
  const way = random.pick(["aos", "lock", "stac"]);
  const data = random.chance(0.5) && code.segment("class data\nentry n, gate\nn: dec 0\nbss 70\ngate: dec 0");
  const [word, gate] = data ? [`<${data}>|[n]`, `<${data}>|[gate]`] : [code.temporary(), code.temporary()];
  const rounds = Array.from({ length: random.between(1, 3) }, () => random.between(1, 3));
  const ids = rounds.map((count) => {
    const daughter = code.daughter();
    for (let round = 0; round < count; round++) {
      increment(daughter, way, "ap|0,*", "ap|2,*");
      if (data && random.chance(0.3)) daughter.add(`aos <${data}>|${random.between(72, 1500)}`);
      if (data && random.chance(0.3)) daughter.call("set_length", `(ap|0,*), =${random.between(72, 200)}`);
    }
    addSteps(daughter, random, random.between(0, 1));
    return code.fork(daughter, `, ${word}, ${gate}`);
  });
  increment(code, way, word, gate);
  for (const id of ids) code.call("join", id);
  code.add(`lda ${word}`, "sta sp|r");
  code.prints(rounds.reduce((sum, count) => sum + count, 1));
}

/** No one joins her, so she may read her parent's stack after the parent has ended. */
function orphan(code, random) {
  const [word, value, daughter] = [code.temporary(), random.between(1, 999), code.daughter()];
  addSteps(daughter, random, 1);
  daughter.add("lda ap|0,*", "sta sp|r");
  daughter.prints(value);
  code.add(`lda ${value},dl`, `sta ${word}`);
  code.fork(daughter, `, ${word}`);
}

/** The user installs the segment once the process is suspended for want of it. */
function linkToMissing(code, random) {
  const [name, amount] = [code.freshName(), random.between(1, 999)];
  code.family.missing[name] = adder(amount);
  code.add("stz sp|r", `call <${name}>|[add](sp|r)`);
  code.prints(amount);
}

/** The user kills both. */
export function deadlock(code) {
  const [word, daughter] = [code.temporary(), code.daughter()];
  daughter.call("lock", "(ap|0,*)");
  code.call("lock", word);
  code.call("join", code.fork(daughter, `, ${word}`));
}

const unsnap = (code) => code.call("unsnap", "");
const pause = (code) => code.call("pause", "");
const ANYWHERE = [link, recurse, compute, growAndCut, release, readLine, tally, tally, unsnap, pause];
/** By generation. An error in a daughter would fail her parent's join, so only a first process lacks a segment. */
const STEPS = [
  [...ANYWHERE, share, share, share, share, orphan, linkToMissing],
  [...ANYWHERE, share, orphan],
  ANYWHERE,
];

export function addSteps(code, random, count) {
  for (let step = 0; step < count; step++) random.pick(STEPS[code.generation])(code, random);
}
