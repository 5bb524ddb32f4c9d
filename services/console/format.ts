const NUMBERS = new Intl.NumberFormat("en");

export function formatInteger(value: number): string {
  return NUMBERS.format(Math.round(value));
}

export function formatShare(part: number, whole: number): string {
  return `${((100 * part) / Math.max(1, whole)).toFixed(1)}%`;
}

export function formatDuration(milliseconds: number | null | undefined): string {
  if (milliseconds === null || milliseconds === undefined) return "–";
  if (Math.abs(milliseconds) < 1) return `${Math.round(milliseconds * 1000)} µs`;
  if (Math.abs(milliseconds) < 1000) return `${milliseconds.toFixed(milliseconds < 100 ? 1 : 0)} ms`;
  return `${(milliseconds / 1000).toFixed(2)} s`;
}

/** Local time, to the microsecond. */
export function formatTime(microseconds: number): string {
  const time = new Date(microseconds / 1000).toLocaleTimeString("en-GB");
  return `${time}.${String(microseconds % 1e6).padStart(6, "0")}`;
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function sentence(text: string): string {
  return `${capitalized(text)}${/[.?!]$/.test(text) ? "" : "."}`;
}

export function classes(...names: (string | false | undefined)[]): string {
  return names.filter(Boolean).join(" ");
}
