// The one table behind the decoder, the assembler, the disassembler and docs/reference/instructions.md.
import { BASE_NAMES } from "./bases.js";

/** What an instruction makes of its address field and tag. */
export type OperandKind =
  | "read" // one word, which DU or DL may supply
  | "store"
  | "rewrite" // one word, read and written as one reference
  | "read-pair"
  | "store-pair"
  | "read-block" // eight words at 0 mod 8
  | "store-block"
  | "transfer"
  | "address" // the address itself, as a value or a shift count
  | "execute" // the instruction or pair that XEC or XED runs
  | "mask" // a store whose tag field picks characters
  | "repeat" // see `repeatWord`
  | "pairing" // see `ldcfOperand`
  | "code" // a number for the supervisor; no address is formed
  | "none";

/** A lower-case n in a mnemonic stands for X0-X7 or for a base. Two opcodes are those of n = 0 and n = 4. */
type Row = readonly [
  mnemonic: string,
  opcode: number | readonly [number, number],
  operand: OperandKind,
  indicators: string,
  meaning: string,
];

// In the meanings, Y is the operand, Yu and Yl its halves, and YY a pair.
const TABLE = {
  "Loads and stores": [
    ["LDA", 0o235, "read", "ZN", "A ← Y"],
    ["LDQ", 0o236, "read", "ZN", "Q ← Y"],
    ["LDAQ", 0o237, "read-pair", "ZN", "AQ ← YY"],
    ["LDXn", 0o220, "read", "ZN", "Xn ← Yu"],
    ["LXLn", 0o720, "read", "ZN", "Xn ← Yl"],
    ["LCA", 0o335, "read", "ZNO", "A ← -Y"],
    ["LCQ", 0o336, "read", "ZNO", "Q ← -Y"],
    ["LCAQ", 0o337, "read-pair", "ZNO", "AQ ← -YY"],
    ["LCXn", 0o320, "read", "ZNO", "Xn ← -Yu"],
    ["EAA", 0o635, "address", "ZN", "A ← the offset in its upper half, zero in its lower"],
    ["EAQ", 0o636, "address", "ZN", "Q ← the offset in its upper half, zero in its lower"],
    ["EAXn", 0o620, "address", "ZN", "Xn ← the offset"],
    ["LDI", 0o634, "read", "all", "indicators ← Yl"],
    ["LREG", 0o073, "read-block", "", "X0-X7, A, Q and E ← the block"],
    ["STA", 0o755, "store", "", "Y ← A"],
    ["STQ", 0o756, "store", "", "Y ← Q"],
    ["STAQ", 0o757, "store-pair", "", "YY ← AQ"],
    ["STXn", 0o740, "store", "", "Yu ← Xn"],
    ["SXLn", 0o440, "store", "", "Yl ← Xn"],
    ["STZ", 0o450, "store", "", "Y ← 0"],
    ["STI", 0o754, "store", "", "Yl ← indicators"],
    ["STC1", 0o554, "store", "", "Yu ← IC + 1, Yl ← indicators"],
    ["STC2", 0o750, "store", "", "Yu ← IC + 2"],
    ["SREG", 0o753, "store-block", "", "the block ← X0-X7 two to a word, A, Q, E and a zero word"],
    ["STAC", 0o354, "rewrite", "Z", "Y ← A only if Y is zero, which Z reports"],
    ["STCA", 0o751, "mask", "", "the 6-bit characters of Y that the mask picks ← those of A"],
    ["STCQ", 0o752, "mask", "", "the 6-bit characters of Y that the mask picks ← those of Q"],
    ["STBA", 0o551, "mask", "", "the 9-bit characters of Y that the mask's first four bits pick ← those of A"],
    ["STBQ", 0o552, "mask", "", "the 9-bit characters of Y that the mask's first four bits pick ← those of Q"],
  ],
  "Fixed-point arithmetic": [
    ["ADA", 0o075, "read", "ZNCO", "A ← A + Y"],
    ["ADQ", 0o076, "read", "ZNCO", "Q ← Q + Y"],
    ["ADAQ", 0o077, "read-pair", "ZNCO", "AQ ← AQ + YY"],
    ["ADXn", 0o060, "read", "ZNCO", "Xn ← Xn + Yu"],
    ["ADL", 0o033, "read", "ZNCO", "AQ ← AQ + Y, its sign extended"],
    ["ADLA", 0o035, "read", "ZNC", "A ← A + Y, without overflow"],
    ["ADLQ", 0o036, "read", "ZNC", "Q ← Q + Y, without overflow"],
    ["ADLAQ", 0o037, "read-pair", "ZNC", "AQ ← AQ + YY, without overflow"],
    ["ADLXn", 0o020, "read", "ZNC", "Xn ← Xn + Yu, without overflow"],
    ["AWCA", 0o071, "read", "ZNCO", "A ← A + Y, and 1 more if carry is on"],
    ["AWCQ", 0o072, "read", "ZNCO", "Q ← Q + Y, and 1 more if carry is on"],
    ["AOS", 0o054, "rewrite", "ZNCO", "Y ← Y + 1"],
    ["ASA", 0o055, "rewrite", "ZNCO", "Y ← A + Y"],
    ["ASQ", 0o056, "rewrite", "ZNCO", "Y ← Q + Y"],
    ["ASXn", 0o040, "rewrite", "ZNCO", "Yu ← Xn + Yu"],
    ["SBA", 0o175, "read", "ZNCO", "A ← A - Y"],
    ["SBQ", 0o176, "read", "ZNCO", "Q ← Q - Y"],
    ["SBAQ", 0o177, "read-pair", "ZNCO", "AQ ← AQ - YY"],
    ["SBXn", 0o160, "read", "ZNCO", "Xn ← Xn - Yu"],
    ["SBLA", 0o135, "read", "ZNC", "A ← A - Y, without overflow"],
    ["SBLQ", 0o136, "read", "ZNC", "Q ← Q - Y, without overflow"],
    ["SBLAQ", 0o137, "read-pair", "ZNC", "AQ ← AQ - YY, without overflow"],
    ["SBLXn", 0o120, "read", "ZNC", "Xn ← Xn - Yu, without overflow"],
    ["SWCA", 0o171, "read", "ZNCO", "A ← A - Y, and 1 less if carry is off"],
    ["SWCQ", 0o172, "read", "ZNCO", "Q ← Q - Y, and 1 less if carry is off"],
    ["SSA", 0o155, "rewrite", "ZNCO", "Y ← A - Y"],
    ["SSQ", 0o156, "rewrite", "ZNCO", "Y ← Q - Y"],
    ["SSXn", 0o140, "rewrite", "ZNCO", "Yu ← Xn - Yu"],
    ["NEG", 0o531, "none", "ZNO", "A ← -A"],
    ["NEGL", 0o533, "none", "ZNO", "AQ ← -AQ"],
    ["MPY", 0o402, "read", "ZN", "AQ ← Q × Y, integers"],
    ["MPF", 0o401, "read", "ZNO", "AQ ← A × Y, fractions"],
    ["DIV", 0o506, "read", "ZN", "Q ← Q ÷ Y, integers, cut toward zero; A ← the remainder"],
    ["DVF", 0o507, "read", "ZN", "A ← AQ ÷ Y, fractions; Q ← the remainder"],
    [
      "BCD",
      0o505,
      "read",
      "ZN",
      "divides 8 × A by Y: the next decimal digit enters Q from the right, the rest stays in A",
    ],
    ["GTB", 0o774, "none", "ZN", "A ← the number whose Gray code A holds"],
  ],
  Logic: [
    ["ANA", 0o375, "read", "ZN", "A ← A and Y"],
    ["ANQ", 0o376, "read", "ZN", "Q ← Q and Y"],
    ["ANAQ", 0o377, "read-pair", "ZN", "AQ ← AQ and YY"],
    ["ANXn", 0o360, "read", "ZN", "Xn ← Xn and Yu"],
    ["ANSA", 0o355, "rewrite", "ZN", "Y ← A and Y"],
    ["ANSQ", 0o356, "rewrite", "ZN", "Y ← Q and Y"],
    ["ANSXn", 0o340, "rewrite", "ZN", "Yu ← Xn and Yu"],
    ["ORA", 0o275, "read", "ZN", "A ← A or Y"],
    ["ORQ", 0o276, "read", "ZN", "Q ← Q or Y"],
    ["ORAQ", 0o277, "read-pair", "ZN", "AQ ← AQ or YY"],
    ["ORXn", 0o260, "read", "ZN", "Xn ← Xn or Yu"],
    ["ORSA", 0o255, "rewrite", "ZN", "Y ← A or Y"],
    ["ORSQ", 0o256, "rewrite", "ZN", "Y ← Q or Y"],
    ["ORSXn", 0o240, "rewrite", "ZN", "Yu ← Xn or Yu"],
    ["ERA", 0o675, "read", "ZN", "A ← A xor Y"],
    ["ERQ", 0o676, "read", "ZN", "Q ← Q xor Y"],
    ["ERAQ", 0o677, "read-pair", "ZN", "AQ ← AQ xor YY"],
    ["ERXn", 0o660, "read", "ZN", "Xn ← Xn xor Yu"],
    ["ERSA", 0o655, "rewrite", "ZN", "Y ← A xor Y"],
    ["ERSQ", 0o656, "rewrite", "ZN", "Y ← Q xor Y"],
    ["ERSXn", 0o640, "rewrite", "ZN", "Yu ← Xn xor Yu"],
  ],
  Comparisons: [
    ["CMPA", 0o115, "read", "ZNC", "compares A with Y"],
    ["CMPQ", 0o116, "read", "ZNC", "compares Q with Y"],
    ["CMPAQ", 0o117, "read-pair", "ZNC", "compares AQ with YY"],
    ["CMPXn", 0o100, "read", "ZNC", "compares Xn with Yu"],
    ["CMG", 0o405, "read", "ZN", "compares the magnitudes of A and Y"],
    ["CWL", 0o111, "read", "ZNC", "compares Q with Y, but Z reports whether Y is within the limits A and Q"],
    ["CMK", 0o211, "read", "ZN", "tests (A xor Y) and not Q"],
    ["SZN", 0o234, "read", "ZN", "tests Y"],
    ["CANA", 0o315, "read", "ZN", "tests A and Y"],
    ["CANQ", 0o316, "read", "ZN", "tests Q and Y"],
    ["CANAQ", 0o317, "read-pair", "ZN", "tests AQ and YY"],
    ["CANXn", 0o300, "read", "ZN", "tests Xn and Yu"],
    ["CNAA", 0o215, "read", "ZN", "tests A and not Y"],
    ["CNAQ", 0o216, "read", "ZN", "tests Q and not Y"],
    ["CNAAQ", 0o217, "read-pair", "ZN", "tests AQ and not YY"],
    ["CNAXn", 0o200, "read", "ZN", "tests Xn and not Yu"],
  ],
  Shifts: [
    ["ALS", 0o735, "address", "ZNC", "shifts A left"],
    ["QLS", 0o736, "address", "ZNC", "shifts Q left"],
    ["LLS", 0o737, "address", "ZNC", "shifts AQ left"],
    ["ARS", 0o731, "address", "ZN", "shifts A right, keeping its sign"],
    ["QRS", 0o732, "address", "ZN", "shifts Q right, keeping its sign"],
    ["LRS", 0o733, "address", "ZN", "shifts AQ right, keeping its sign"],
    ["ARL", 0o771, "address", "ZN", "shifts A right, bringing in zeros"],
    ["QRL", 0o772, "address", "ZN", "shifts Q right, bringing in zeros"],
    ["LRL", 0o773, "address", "ZN", "shifts AQ right, bringing in zeros"],
    ["ALR", 0o775, "address", "ZN", "rotates A left"],
    ["QLR", 0o776, "address", "ZN", "rotates Q left"],
    ["LLR", 0o777, "address", "ZN", "rotates AQ left"],
  ],
  "Floating point": [
    ["FLD", 0o431, "read", "ZN", "EAQ ← Y"],
    ["DFLD", 0o433, "read-pair", "ZN", "EAQ ← YY"],
    ["FST", 0o455, "store", "", "Y ← EAQ, cut short"],
    ["DFST", 0o457, "store-pair", "", "YY ← EAQ, cut short"],
    ["FSTR", 0o470, "store", "ZNEU", "Y ← EAQ, rounded"],
    ["LDE", 0o411, "read", "ZN", "E ← bits 0-7 of Y; Z and N go off"],
    ["ADE", 0o415, "read", "ZNEU", "E ← E + bits 0-7 of Y; Z and N go off"],
    ["STE", 0o456, "store", "", "Yu ← E, then ten zeros"],
    ["FAD", 0o475, "read", "ZNCEU", "EAQ ← EAQ + Y"],
    ["DFAD", 0o477, "read-pair", "ZNCEU", "EAQ ← EAQ + YY"],
    ["UFA", 0o435, "read", "ZNCEU", "FAD, left unnormalised"],
    ["DUFA", 0o437, "read-pair", "ZNCEU", "DFAD, left unnormalised"],
    ["FSB", 0o575, "read", "ZNCEU", "EAQ ← EAQ - Y"],
    ["DFSB", 0o577, "read-pair", "ZNCEU", "EAQ ← EAQ - YY"],
    ["UFS", 0o535, "read", "ZNCEU", "FSB, left unnormalised"],
    ["DUFS", 0o537, "read-pair", "ZNCEU", "DFSB, left unnormalised"],
    ["FMP", 0o461, "read", "ZNEU", "EAQ ← EAQ × Y"],
    ["DFMP", 0o463, "read-pair", "ZNEU", "EAQ ← EAQ × YY"],
    ["UFM", 0o421, "read", "ZNEU", "FMP, left unnormalised"],
    ["DUFM", 0o423, "read-pair", "ZNEU", "DFMP, left unnormalised"],
    ["FDV", 0o565, "read", "ZNEU", "EAQ ← EAQ ÷ Y"],
    ["DFDV", 0o567, "read-pair", "ZNEU", "EAQ ← EAQ ÷ YY"],
    ["FDI", 0o525, "read", "ZNEU", "EAQ ← Y ÷ EAQ"],
    ["DFDI", 0o527, "read-pair", "ZNEU", "EAQ ← YY ÷ EAQ"],
    ["FNEG", 0o513, "none", "ZNEU", "EAQ ← -EAQ"],
    ["FNO", 0o573, "none", "ZNOEU", "normalises EAQ, first undoing a fixed-point overflow if O is on"],
    ["FCMP", 0o515, "read", "ZN", "compares EAQ with Y"],
    ["DFCMP", 0o517, "read-pair", "ZN", "compares EAQ with YY"],
    ["FCMG", 0o425, "read", "ZN", "compares the magnitudes of EAQ and Y"],
    ["DFCMG", 0o427, "read-pair", "ZN", "compares the magnitudes of EAQ and YY"],
    ["FSZN", 0o430, "read", "ZN", "tests the float Y"],
  ],
  Transfers: [
    ["TRA", 0o710, "transfer", "", "transfers"],
    ["TZE", 0o600, "transfer", "", "transfers if Z is on"],
    ["TNZ", 0o601, "transfer", "", "transfers if Z is off"],
    ["TMI", 0o604, "transfer", "", "transfers if N is on"],
    ["TPL", 0o605, "transfer", "", "transfers if N is off"],
    ["TRC", 0o603, "transfer", "", "transfers if C is on"],
    ["TNC", 0o602, "transfer", "", "transfers if C is off"],
    ["TOV", 0o617, "transfer", "O", "transfers if O is on, and turns it off"],
    ["TEO", 0o614, "transfer", "E", "transfers if E is on, and turns it off"],
    ["TEU", 0o615, "transfer", "U", "transfers if U is on, and turns it off"],
    ["TTF", 0o607, "transfer", "", "transfers if T is off"],
    ["TSXn", 0o700, "transfer", "", "Xn ← IC + 1, and transfers"],
    ["TSS", 0o715, "transfer", "", "transfers in slave mode, where every program already is"],
    ["RET", 0o630, "read", "all", "IC ← Yu, indicators ← Yl"],
  ],
  Bases: [
    ["LBRn", 0o760, "read", "", "base n ← Yu; its pairing stays"],
    ["SBRn", 0o540, "store", "", "Y ← base n with its pairing"],
    ["ADBn", [0o050, 0o150], "read", "", "base n ← base n + Yu"],
    ["EABn", [0o310, 0o330], "address", "", "base n ← the offset"],
    ["EAPn", [0o350, 0o370], "address", "", "base n ← the offset, its partner ← the segment"],
    ["STPn", [0o250, 0o650], "store-pair", "", "YY ← an ITS pair for n↑0"],
    ["TSBn", [0o270, 0o670], "transfer", "", "base n ← IC + 1, its partner ← PBR, and transfers"],
    ["LDB", 0o173, "read-block", "", "every base but sb, with its pairing ← the block"],
    ["STB", 0o254, "store-block", "", "the block ← the eight bases"],
    ["LDCF", 0o512, "pairing", "", "gives a base a partner, or makes it external"],
    ["STCD", 0o357, "store-pair", "", "YY ← an ITS pair for PBR and IC + 2, with the indicators"],
    ["RTCD", 0o610, "read-pair", "all", "PBR, IC and indicators ← a pair that STCD stored"],
  ],
  Control: [
    ["NOP", 0o011, "address", "", "forms its address, tallies included, and no more"],
    ["XEC", 0o716, "execute", "any", "executes Y"],
    ["XED", 0o717, "execute", "any", "executes both words of YY, or only the first if that transfers"],
    ["RPT", 0o520, "repeat", "any", "repeats the next instruction, stepping its index register"],
    ["RPD", 0o560, "repeat", "any", "repeats the next two instructions; lies at an odd offset"],
    ["RPL", 0o500, "repeat", "any", "repeats the next instruction down a list whose links are upper halves"],
    ["RCCL", 0o633, "address", "", "AQ ← microseconds since 1901"],
    ["STT", 0o454, "store", "", "Y ← the timer, which counts down once an instruction"],
    ["RSW", 0o231, "address", "ZN", "A ← the processor's switches, which are all off"],
    ["MME1", 0o001, "code", "", "enters the supervisor, whose own segments alone may use it"],
    ["MME2", 0o004, "code", "", "faults"],
    ["MME3", 0o005, "code", "", "faults"],
    ["MME4", 0o007, "code", "", "faults"],
    ["DRL", 0o002, "code", "", "faults (derail)"],
  ],
  Privileged: [
    ["LDBR", 0o232, "read", "", "loads the descriptor base register"],
    ["SDBR", 0o154, "store", "", "stores the descriptor base register"],
    ["LAM", 0o257, "read", "", "loads the associative memory"],
    ["SAM", 0o557, "store", "", "stores the associative memory"],
    ["CAM", 0o532, "address", "", "clears the associative memory"],
    ["ZAM", 0o157, "address", "", "acts on the associative memory, in a way not known"],
    ["SCU", 0o657, "store-block", "", "stores an interrupted instruction's state"],
    ["RCU", 0o613, "read-block", "all", "goes on from a state that SCU stored"],
    ["RMCM", 0o233, "address", "ZN", "reads the masks of a memory controller"],
    ["SMCM", 0o553, "address", "", "sets the masks of a memory controller"],
    ["SMIC", 0o451, "address", "", "sets the interrupt cells of a memory controller"],
    ["CIOC", 0o015, "read", "", "connects an input/output channel"],
    ["LACL", 0o453, "read", "", "sets the alarm clock"],
    ["LDT", 0o637, "read", "", "sets the timer"],
    ["DIS", 0o616, "address", "", "idles until an interrupt"],
  ],
} as const satisfies Record<string, readonly Row[]>;

/** Where the memo (or, for MME, the 635) spells a mnemonic otherwise. */
const OTHER_SPELLINGS: Partial<Record<FamilyName, string>> = {
  LBRn: "LDBn",
  SBRn: "STBn",
  LREG: "LDRS",
  SREG: "STRS",
  MME1: "MME",
};

export type Group = keyof typeof TABLE;
export type FamilyName = (typeof TABLE)[Group][number][0];
export type PrivilegedName = (typeof TABLE)["Privileged"][number][0];

/** A row of the table: one instruction, or eight that differ only in their register. */
export interface Family {
  name: FamilyName;
  otherName: string | undefined;
  group: Group;
  opcodes: readonly number[];
  operand: OperandKind;
  privileged: boolean;
  /** Zero, Negative, Carry, Overflow, Exponent overflow, exponent Underflow; or `all`, `any` or none. */
  indicators: string;
  meaning: string;
}

export interface Instruction extends Pick<Family, "operand" | "privileged" | "indicators" | "meaning"> {
  /** The 645's spelling, in capitals: `LBR4`. */
  mnemonic: string;
  /** The memo's spelling, in lower case and with a base by name: `ldblp`. */
  spelling: string;
  /** Every spelling that the assembler takes, in lower case. */
  spellings: readonly string[];
  opcode: number;
  family: FamilyName;
  /** The n of its family, or 0. */
  register: number;
  registerKind: "index" | "base" | undefined;
}

function opcodesOf([name, opcode]: Row): number[] {
  const [first, fifth] = typeof opcode === "number" ? [opcode, opcode + 4] : opcode;
  return name.endsWith("n") ? [first, fifth].flatMap((from) => [from, from + 1, from + 2, from + 3]) : [first];
}

export const FAMILIES: readonly Family[] = (Object.keys(TABLE) as Group[]).flatMap((group) =>
  TABLE[group].map((row): Family => {
    const [name, , operand, indicators, meaning] = row;
    const [otherName, privileged] = [OTHER_SPELLINGS[name], group === "Privileged"];
    return { name, otherName, group, opcodes: opcodesOf(row), operand, privileged, indicators, meaning };
  }),
);

function membersOf({
  name,
  otherName,
  group,
  opcodes,
  operand,
  privileged,
  indicators,
  meaning,
}: Family): Instruction[] {
  const registerKind = opcodes.length === 1 ? undefined : group === "Bases" ? "base" : "index";
  return opcodes.map((opcode, register) => {
    const suffixes = registerKind === "base" ? [BASE_NAMES[register], `${register}`] : [`${register}`];
    const spellings = [otherName ?? name, name].flatMap((stem) =>
      suffixes.map((n) => stem.replace("n", n).toLowerCase()),
    );
    const names = {
      mnemonic: name.replace("n", `${register}`),
      spelling: spellings[0],
      spellings: [...new Set(spellings)],
    };
    return { ...names, opcode, family: name, register, registerKind, operand, privileged, indicators, meaning };
  });
}

export const INSTRUCTIONS: readonly Instruction[] = FAMILIES.flatMap(membersOf);

const BY_OPCODE = new Map(INSTRUCTIONS.map((instruction) => [instruction.opcode, instruction]));
const BY_SPELLING = new Map(
  INSTRUCTIONS.flatMap((each) => each.spellings.map((spelling) => [spelling, each] as const)),
);

export function instructionWithOpcode(opcode: number): Instruction | undefined {
  return BY_OPCODE.get(opcode);
}

/** Takes any spelling, in either case. */
export function instructionNamed(name: string): Instruction | undefined {
  return BY_SPELLING.get(name.toLowerCase());
}

/** Whether an operand of this kind is written to. */
export function isStored(operand: OperandKind): boolean {
  return operand.startsWith("store") || operand === "rewrite" || operand === "mask";
}
