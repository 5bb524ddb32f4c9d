// WebAssembly's binary format, for modules whose functions take and return nothing and share one memory.

/** What every module is given. `clock` is its function 0, so that its own are numbered from 1. */
export interface Imports {
  memory: WebAssembly.Memory;
  table: WebAssembly.Table;
  clock(): void;
}

export const CLOCK_FUNCTION = 0;

export const bytes: (...codes: number[]) => string = String.fromCharCode;

/** The signed form, which serves for unsigned numbers too. */
export function leb128(whole: number): string {
  const low = whole & 0x7f;
  return whole >= -64 && whole < 64 ? bytes(low) : bytes(low | 0x80) + leb128((whole - low) / 128);
}

const sized = (content: string): string => leb128(content.length) + content;
const section = (id: number, items: string[]): string => bytes(id) + sized(leb128(items.length) + items.join(""));
const imported = (name: keyof Imports, ...kind: number[]): string => sized("ge636") + sized(name) + bytes(...kind);

/** Compiles a module of these functions, and returns the last. Only a module that calls slots is tied to the table. */
export function instantiate(functions: string[], imports: Imports, callsSlots = false): () => void {
  const table = callsSlots ? [imported("table", 1, 0x70, 0, 0)] : [];
  const types = functions.map(() => bytes(0));
  const text = [
    "\0asm\x01\0\0\0",
    section(1, [bytes(0x60, 0, 0)]),
    section(2, [imported("clock", 0, 0), imported("memory", 2, 0, 0), ...table]),
    section(3, types),
    section(7, [sized("run") + bytes(0) + leb128(functions.length)]),
    section(10, functions.map(sized)),
  ].join("");
  const binary = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) binary[at] = text.charCodeAt(at);
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary), { ge636: { ...imports } });
  return exports.run as () => void;
}
