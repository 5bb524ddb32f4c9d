// Pieces of guest programs, to keep the tests' sources short. Statements are joined with " / " or line ends.

export function source(text) {
  return `${text.replaceAll(" / ", "\n")}\n`;
}

/** A segment whose first procedure has this body, and the temporaries n, m, p (a pair) and buffer. */
export function main(body, rest = "", head = "") {
  return source(`${head} / entry main / temp n, m, p(2), buffer(64) / main: save / ${body} / return / ${rest}`);
}

export const sup = (entry, ...args) => `call <sup>↑[${entry}](${args.join(", ")})`;
export const say = (text) => sup("print", `="${text}"`);
/** Prints a word in decimal, and a space. */
export const show = (operand) => `${sup("print_dec", operand)} / ${say(" ")}`;

/** A library whose entry `f` prints a text. */
export const speaker = (text, head = "") => source(`${head} / entry f / f: save noargs / ${say(text)} / return`);
