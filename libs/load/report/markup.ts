// HTML in which whatever is filled in stays text, unless it is itself Markup.

export class Markup {
  constructor(readonly text: string) {}
}

type Filling = string | number | false | undefined | Markup | Filling[];

export function markup(parts: TemplateStringsArray, ...fillings: Filling[]): Markup {
  return new Markup(parts.map((part, at) => part + textOf(fillings[at])).join(""));
}

function textOf(filling: Filling): string {
  if (filling instanceof Markup) return filling.text;
  if (Array.isArray(filling)) return filling.map(textOf).join("");
  if (filling === false || filling === undefined) return "";
  return String(filling).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
