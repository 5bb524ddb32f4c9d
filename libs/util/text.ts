/** Such as "1 word" or "2,048 words". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  // toLocaleString is slow, and the descriptions of most events count something.
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${count === 1 ? noun : plural}`;
}

/** Keeps a file's control characters from acting on the terminal. */
export function printable(text: string): string {
  // Most text is plain, and this test is several times quicker than the search.
  if (!/[^ -~\u2190-\u2193]/.test(text)) return text;
  return text.replace(/(?!\t)[\p{Cc}\p{Bidi_Control}]/gu, "\ufffd");
}
