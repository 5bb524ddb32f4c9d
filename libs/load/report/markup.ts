// HTML in which whatever is filled in stays text, unless it is itself Markup.

export class Markup {
  constructor(readonly text: string) {}
}

type Interpolation = string | number | false | undefined | Markup | Interpolation[];

export function markup(parts: TemplateStringsArray, ...values: Interpolation[]): Markup {
  return new Markup(parts.map((part, at) => part + textOf(values[at])).join(""));
}

function textOf(value: Interpolation): string {
  if (value instanceof Markup) return value.text;
  if (Array.isArray(value)) return value.map(textOf).join("");
  if (value === false || value === undefined) return "";
  return String(value).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
