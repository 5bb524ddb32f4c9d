// Address formation, for every tag. It mirrors ../interpreter/addressing.ts.
import { CHAIN_STEPS } from "../../limits.js";
import { Formed, NINE_BIT } from "../interpreter/addressing.js";
import { IN_BLOCK, READ, REWRITE } from "../interpreter/associative-memory.js";
import { TALLY_RUNOUT } from "../registers.js";
import { TAG } from "../tags.js";
import {
  add,
  and,
  block,
  cell32,
  cell64,
  choose,
  complement,
  equal,
  isConstant,
  jump,
  jumpIf,
  keep,
  type Label,
  left,
  less,
  loop,
  multiply,
  not,
  or,
  type Place,
  right,
  select,
  subtract,
  unequal,
  type Value,
  variable,
  when,
  within,
} from "../wasm/builder.js";
import { AT, COPY } from "../wasm/layout.js";
import { THROUGH_BASE } from "../words.js";
import { baseAddress } from "./bases.js";
import {
  type Address,
  a,
  bitAt,
  giveUpIf,
  halves,
  hasRareCases,
  ic,
  journal,
  journalled,
  lower,
  pbr,
  q,
  rarely,
  running,
  signed,
  storedIndicators,
  upper,
  x,
} from "./state.js";
import { remember } from "./undo.js";

/** An instruction or an indirect word, in halves, since the lower may be constant when the address field is not. */
export interface Word {
  y: Value;
  low: Value;
}

/** What a tier knows of the instruction whose address is being formed. */
export interface Surroundings {
  /** The offset of the running block, if it is constant. */
  origin?: number;
  /** Counts indirect words and XECs. */
  steps: Place;
  /** The instruction may have come back from a computed argument, with its first indirect pair in the journal. */
  mayResume?: boolean;
  /** Set to 1 if the address came from one indirect word or pair that nothing can write, with no tag. */
  steady?: Place;
}

export interface FormedAddress extends Address {
  /** One of `Formed`. */
  form: Value;
  /** The tally word's six-bit field. */
  character: Value;
}

type Chain = Record<Exclude<keyof FormedAddress, "table"> | "tag" | "remembered", Place>;

const NO_REGISTER = -1;
const TALLY_MASK = 0o7777;

export const wordOf = (whole: Value): Word => ({ y: keep(upper(whole)), low: keep(lower(whole)) });
export const tagOf = (low: Value): Value => and(low, 0o77);
/** Whether a tag is one of some that all have its type. */
const isAmong = (tag: Value, ...tags: number[]): Value =>
  bitAt(
    tags.reduce((mask, each) => mask | (1 << (each & 0o17)), 0),
    and(tag, 0o17),
  );

export const tableOf = (segment: Value): Value => cell32(AT.segments, left(segment, 2));

/** The copy of the block that holds an address, or 0. */
export function copyAt({ segment, offset, table = tableOf(segment) }: Address): Value {
  return cell32(0, add(table, left(right(offset, 6), 2)));
}

/** The copy that holds an operand of 0, 1, 2 or 8 words, and the address of the first. Gives up unless all are granted. */
function find(address: Address, words: Value, access: Value, origin?: number): { copy: Value; at: Value } {
  const first = keep(and(address.offset, subtract(0, words)));
  const near = address.segment === pbr && isConstant(first) && (first & ~IN_BLOCK) === origin;
  const copy = near ? running : keep(copyAt(address));
  const granted = isConstant(access)
    ? cell64(COPY.granted + 8 * access, copy)
    : cell64(COPY.granted, add(copy, left(access, 3)));
  const present = right(granted, first);
  giveUpIf(words === 1 ? not(and(present, 1)) : and(complement(present), subtract(left(1, words), 1)));
  return { copy, at: keep(add(copy, add(left(and(first, IN_BLOCK), 3), COPY.words))) };
}

export const locate = (...operand: Parameters<typeof find>): Value => find(...operand).at;

/** The address in the scratchpad of eight words, of which only those in a mask need be granted. */
export function locateSome(address: Address, mask: number, access: number): Value {
  const copy = keep(copyAt(address));
  giveUpIf(and(complement(right(cell64(COPY.granted + 8 * access, copy), address.offset)), mask));
  return keep(add(copy, left(and(address.offset, IN_BLOCK), 3), COPY.words));
}

function throughBase(n: Value, displacement: Value): Address {
  const { segment, offset } = baseAddress(n);
  return { segment, offset: lower(add(offset, displacement)) };
}

/** The address field of a word that lies in this segment. */
export function startAddress({ y, low }: Word, segment: Value): Address {
  const based = and(low, THROUGH_BASE);
  if (based === 0) return { segment, offset: y };
  const from = throughBase(keep(right(y, 15)), signed(y, 15));
  return { segment: keep(select(based, from.segment, segment)), offset: keep(select(based, from.offset, y)) };
}

function moveTo(chain: Chain, { segment, offset }: Address): void {
  chain.segment.set(segment);
  chain.offset.set(offset);
}

/** By designator: none, AU, QU, DU, IC, AL, QL and DL. Only the lower half of each counts. */
const REGISTERS: readonly Value[] = [0, upper(a), upper(q), 0, ic, a, q, 0];
const formBy = (designator: number): number =>
  designator === TAG.DU ? Formed.UPPER : designator === TAG.DL ? Formed.LOWER : Formed.WORD;

function modified(offset: Value, designator: number): Value {
  const register = REGISTERS[designator] ?? x(designator & 7);
  return register === 0 ? offset : lower(add(offset, register));
}

function addRegister({ offset, form }: Chain, designator: Value): void {
  const apply = (known: number): void => {
    offset.set(modified(offset, known));
    form.set(formBy(known));
  };
  if (isConstant(designator)) {
    apply(designator);
    return;
  }
  when(
    within(subtract(designator, 1), 7),
    () =>
      choose(
        designator,
        REGISTERS.map((_, known) => () => apply(known)),
      ),
    () => offset.set(lower(add(offset, multiply(x(and(designator, 7)), right(designator, 3))))),
  );
}

export function countStep(steps: Place): void {
  steps.set(add(steps, 1));
  giveUpIf(less(CHAIN_STEPS, steps));
}

/** The register of an RI tag is added now, and that of an IR tag remembered. */
function prepareIndirection(chain: Chain, tag: Value): void {
  const designator = keep(and(tag, 0o17));
  when(
    less(tag, TAG.IR),
    () => {
      giveUpIf(isAmong(designator, TAG.DU, TAG.DL));
      addRegister(chain, designator);
    },
    () => chain.remembered.set(designator),
  );
}

/** Replaces the address and the tag by those of the indirect word or pair that the address names. */
function followIndirectWord(chain: Chain, { steps, steady }: Surroundings): void {
  countStep(steps);
  const { copy, at } = find(chain, 1, READ);
  const word = keep(cell64(0, at));
  const y = upper(word);
  chain.tag.set(tagOf(word));
  const pair = (): void => {
    giveUpIf(and(chain.offset, 1));
    giveUpIf(not(and(right(cell64(COPY.granted + 8 * READ, copy), chain.offset), 2)));
    const odd = keep(cell64(8, at));
    when(
      equal(chain.tag, TAG.ITS),
      () => moveTo(chain, { segment: y, offset: upper(odd) }),
      () => {
        giveUpIf(equal(chain.tag, TAG.XP));
        moveTo(chain, throughBase(keep(right(y, 15)), upper(odd)));
      },
    );
    chain.tag.set(tagOf(odd));
  };
  const single = (): void =>
    when(
      and(word, THROUGH_BASE),
      () => moveTo(chain, throughBase(keep(right(y, 15)), signed(y, 15))),
      () => chain.offset.set(y),
    );
  when(within(subtract(chain.tag, TAG.ITB), TAG.ITS - TAG.ITB + 1), pair, single);
  steady?.set(not(or(cell32(COPY.written, copy), chain.tag)));
}

const charactersPerWord = (tallyWord: Value): Value => select(and(tallyWord, NINE_BIT), 4, 6);

function steppedTallyWord(word: Value, tag: Value, direction: Value): Value {
  const field = variable(tagOf(word));
  const step = variable(select(isAmong(tag, TAG.AD, TAG.SD), multiply(field, direction), direction));
  when(isAmong(tag, TAG.SC, TAG.SCR), () => {
    const [position, count] = [keep(add(and(field, 7), direction)), keep(charactersPerWord(word))];
    step.set(select(within(position, count), 0, direction));
    field.set(or(and(field, ~7), subtract(position, multiply(step, count))));
  });
  const tally = and(subtract(right(word, 6), direction), TALLY_MASK);
  return halves(lower(add(upper(word), step)), or(left(tally, 6), field));
}

/** The address that the tally word at this address gives. The tag is of type IT. */
function followTallyWord(address: Address, tag: Value, { steps, origin }: Surroundings): FormedAddress {
  giveUpIf(isAmong(tag, TAG.F, TAG.F2, TAG.F3, TAG.ITS, TAG.ITB, TAG.XP));
  countStep(steps);
  const changes = keep(not(isAmong(tag, TAG.I, TAG.CI)));
  const characters = keep(isAmong(tag, TAG.CI, TAG.SC, TAG.SCR));
  const at = locate(address, 1, select(changes, REWRITE, READ), origin);
  const used = variable(cell64(0, at));
  when(characters, () => giveUpIf(not(less(and(used, 7), charactersPerWord(used)))));
  when(changes, () => {
    const backward = keep(isAmong(tag, TAG.DI, TAG.DIC, TAG.SD, TAG.SCR));
    const after = keep(steppedTallyWord(used, tag, keep(select(backward, -1, 1))));
    remember(at, AT.indicators);
    cell64(0, at).set(after);
    const others = and(storedIndicators, select(equal(tag, TAG.SD), -1, ~TALLY_RUNOUT));
    storedIndicators.set(or(others, select(and(after, TALLY_MASK << 6), 0, TALLY_RUNOUT)));
    used.set(select(backward, after, used));
  });
  const form = select(characters, Formed.CHARACTER, Formed.WORD);
  return { segment: address.segment, offset: keep(upper(used)), form, character: tagOf(used) };
}

/** Most chains end at their first indirect word, with no tag or with an index register. */
function closeIfIndexed(chain: Chain, remembered: Value, done: Label): void {
  const close = (designator: Value): void => {
    jumpIf(not(designator), done);
    when(equal(right(designator, 3), TAG.X0 >> 3), () => {
      chain.offset.set(lower(add(chain.offset, x(and(designator, 7)))));
      jump(done);
    });
  };
  when(
    equal(remembered, NO_REGISTER),
    () => close(chain.tag),
    () => when(less(chain.tag, TAG.RI), () => close(remembered)),
  );
}

function followChain(chain: Chain, surroundings: Surroundings, done: Label): void {
  const { tag, remembered } = chain;
  loop((again) => {
    when(and(tag, TAG.RI), () => {
      when(unequal(tag, TAG.RI), () => prepareIndirection(chain, tag));
      followIndirectWord(chain, surroundings);
      jump(again);
    });
    const remembers = unequal(remembered, NO_REGISTER);
    when(or(less(tag, TAG.RI), remembers), () => {
      giveUpIf(and(less(TAG.RI, tag), isAmong(tag, TAG.F, TAG.F2, TAG.F3)));
      addRegister(chain, keep(select(remembers, remembered, tag)));
      jump(done);
    });
    const { offset, form, character } = followTallyWord(chain, tag, surroundings);
    chain.offset.set(offset);
    chain.form.set(form);
    chain.character.set(character);
    jumpIf(not(isAmong(tag, TAG.IDC, TAG.DIC)), done);
    tag.set(character);
    jump(again);
  });
}

function chainFrom({ segment, offset }: Address, tag: Value): Chain {
  return {
    segment: variable(segment),
    offset: variable(offset),
    form: variable(Formed.WORD),
    character: variable(0),
    tag: variable(tag),
    remembered: variable(NO_REGISTER),
  };
}

/** Where the first indirect word lies, of an instruction whose tag is RI or IR. */
export function firstIndirectAddress(word: Word): Address {
  const chain = chainFrom(startAddress(word, pbr), tagOf(word.low));
  prepareIndirection(chain, chain.tag);
  return chain;
}

/** Takes the place of the XP pair that was met before: the journal has an ITS pair with no tag. */
function followJournal(chain: Chain, { steps }: Surroundings): void {
  countStep(steps);
  giveUpIf(and(chain.offset, 1));
  moveTo(chain, { segment: upper(journal(1)), offset: upper(journal(2)) });
  chain.tag.set(TAG.NONE);
}

/** Whether forming an address with this tag may step a tally, so that the instruction must end with `commit`. */
export function mayStepTally(tag: number): boolean {
  return tag & TAG.RI ? hasRareCases() : tag >= TAG.F;
}

/** Applies an instruction's base and tag, and then every tag that it leads to. */
export function formAddress(word: Word, surroundings: Surroundings): FormedAddress {
  const { segment, offset } = startAddress(word, pbr);
  const tag = keep(tagOf(word.low));
  if (isConstant(tag) && tag < TAG.RI)
    return { segment, offset: keep(modified(offset, tag)), form: formBy(tag), character: 0 };
  if (isConstant(tag) && !(tag & TAG.RI) && tag !== TAG.IDC && tag !== TAG.DIC) {
    return followTallyWord({ segment, offset }, tag, surroundings);
  }

  const chain = chainFrom({ segment, offset }, tag);
  block((done) => {
    when(less(tag, TAG.RI), () => {
      addRegister(chain, tag);
      jump(done);
    });
    when(and(tag, TAG.RI), () => {
      prepareIndirection(chain, tag);
      when(
        surroundings.mayResume ? select(surroundings.steps, 0, journalled) : 0,
        () => followJournal(chain, surroundings),
        () => followIndirectWord(chain, surroundings),
      );
      closeIfIndexed(chain, keep(select(less(tag, TAG.IR), NO_REGISTER, and(tag, 0o17))), done);
    });
    rarely(1, () => followChain(chain, surroundings, done));
  });
  return hasRareCases() ? chain : { ...chain, form: Formed.WORD };
}
