// A relocation's formula: how a field's value depends on the subprogram's origin and on T, in postfix.

export type Operator = "+" | "-" | "*" | "/";

export const OPERATIONS: Record<Operator, (left: number, right: number) => number> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": (left, right) => Math.trunc(left / right),
};

export function isOperator(term: string): term is Operator {
  return Object.hasOwn(OPERATIONS, term);
}

export function isFormula(formula: string): boolean {
  let depth = 0;
  for (const term of formula.split(" ")) {
    if (isOperator(term)) depth--;
    else if (/^(origin|T|-?\d{1,16})$/.test(term)) depth++;
    else return false;
    if (depth < 1) return false;
  }
  return depth === 1;
}

export function evaluateFormula(formula: string, origin: number, frameWords: number): number {
  const stack: number[] = [];
  for (const term of formula.split(" ")) {
    if (isOperator(term)) {
      const [left, right] = stack.splice(-2);
      stack.push(OPERATIONS[term](left, right));
    } else {
      stack.push(term === "origin" ? origin : term === "T" ? frameWords : Number(term));
    }
  }
  return stack[0];
}

/** The formula for the same field once its subprogram lies `distance` words into a larger one. */
export function movedFormula(formula: string, distance: number): string {
  return distance === 0 ? formula : formula.replaceAll("origin", `origin ${distance} +`);
}
