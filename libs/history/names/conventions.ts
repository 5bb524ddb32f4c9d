// Which words of a segment are the memo's CALL, SAVE and RETURN, and which build argument lists.
import { LP, SP } from "../../machine/bases.js";
import { instructionFields, opcodeOf } from "../../machine/words.js";
import { FRAME, holdsAt, RETURN_WORDS, SAVE_NOARGS_WORDS, SAVE_WORDS, wordOf } from "../../object/frames.js";
import type { SegmentObject } from "../../object/object.js";
import { subprogramsOf } from "./subprograms.js";

/** What a word does for the conventions. SAVE and RETURN are told apart by how far the frame is made before it runs. */
export const ROLE = {
  none: 0,
  /** It builds an argument list, and lp may be borrowed for that. */
  list: 1,
  call: 2,
  /** The last word of a CALL. */
  transfer: 3,
  /** The first word of a SAVE: sp and lp are the caller's. */
  saveStart: 4,
  /** sp is the procedure's own, and the caller's bases and registers are yet to be stored. */
  saveStoring: 5,
  /** They are stored, and lp is still the caller's. */
  saveStored: 6,
  /** Only ap is still the caller's. */
  saveLinked: 7,
  /** The bases are still the procedure's own. */
  returnStart: 8,
  /** All but sp are the caller's again. */
  returnRestored: 9,
  /** So is sp. */
  returnEnd: 10,
} as const;

const { saveStart, saveStoring, saveStored, saveLinked } = ROLE;
const SAVE_ROLES = [saveStart, saveStoring, saveStoring, saveStored, saveStored, saveStored];
const STCD = wordOf("stcd", SP, FRAME.returnPoint);
const LDB = wordOf("ldb", SP, FRAME.bases);
const ADBSP = wordOf("adbsp", LP, 1);
const [LDAQ, STAQ] = ["ldaq", "staq"].map((mnemonic) => opcodeOf(wordOf(mnemonic, undefined, 0)));

const known = new WeakMap<SegmentObject, Uint8Array>();

/** A role for each word. The memo's sequences count whether a macro made them or they were written out. */
export function rolesOf(object: SegmentObject): Uint8Array {
  let roles = known.get(object);
  if (roles) return roles;
  const { words } = object;
  roles = new Uint8Array(words.length);
  for (const { statements } of subprogramsOf(object)) {
    for (const { operation, offset, length } of statements) {
      if (operation === "call" || operation === "callv") roles.fill(ROLE.list, offset, offset + length);
      if (operation === "return") markReturn(roles, words, offset, length);
    }
  }
  for (let at = 0; at < words.length; at++) {
    if (words[at] === STCD) markCall(roles, words, at);
    else if (holdsAt(words, at, RETURN_WORDS)) markReturn(roles, words, at, RETURN_WORDS.length);
    else if (holdsAt(words, at, SAVE_NOARGS_WORDS)) {
      const { length } = holdsAt(words, at, SAVE_WORDS) ? SAVE_WORDS : SAVE_NOARGS_WORDS;
      roles.fill(saveLinked, at, at + length).set(SAVE_ROLES, at);
    }
  }
  known.set(object, roles);
  return roles;
}

function markCall(roles: Uint8Array, words: Float64Array, stcd: number): void {
  const store = instructionFields(words[stcd - 1] ?? 0);
  const passesList = store.opcode === STAQ && store.base === SP && opcodeOf(words[stcd - 2] ?? 0) === LDAQ;
  roles.fill(ROLE.call, passesList ? stcd - 2 : stcd, stcd + 1);
  roles[stcd + 1] = ROLE.transfer;
}

function markReturn(roles: Uint8Array, words: Float64Array, offset: number, length: number): void {
  let role: number = ROLE.returnStart;
  for (let at = offset; at < offset + length; at++) {
    roles[at] = role;
    if (words[at] === LDB) role = ROLE.returnRestored;
    if (words[at] === ADBSP) role = ROLE.returnEnd;
  }
}
