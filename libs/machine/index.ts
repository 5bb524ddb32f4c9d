// The GE 636 processor and its data formats, `ge636/machine`. It does no I/O, and runs in a browser too.
// Give `run` the registers and a `Host` that supplies memory, as docs/reference/machine.md shows. The rest makes and reads words,
// which are whole numbers below 2^36.

export { BASE_NAMES, baseAddress, basePartner, baseValue, externalBase, internalBase, isExternal } from "./bases.js";
export {
  type Access,
  type Address,
  BLOCK_WORDS,
  type Block,
  type ComputedArguments,
  type FaultKind,
  type Host,
  type Outcome,
  type References,
  type Registers,
  type RunOptions,
  type RunResult,
  type Stop,
  TRANSFER_NUMBERS,
  type TransferLog,
} from "./contract.js";
export { floatPair, floatValue, floatWord, formatFloat } from "./floats.js";
export {
  INSTRUCTIONS,
  type Instruction,
  instructionNamed,
  instructionWithOpcode,
  type OperandKind,
} from "./instructions.js";
export { type AddressStep, type Peek, type TraceEnd, traceAddress } from "./interpreter/trace.js";
export { itbPair, itsPair } from "./pointers.js";
export { copyRegisters, INDICATOR_NAMES, initialRegisters } from "./registers.js";
export { interpret, type Run, run } from "./run.js";
export { countedString, readCounted } from "./strings.js";
export { TAG, tagCode, tagName } from "./tags.js";
export {
  halves,
  type InstructionFields,
  instructionFields,
  instructionWord,
  lower,
  octal,
  signed,
  toWord,
  upper,
} from "./words.js";
