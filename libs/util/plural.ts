/** Such as "1 word" or "2,048 words". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  // toLocaleString is slow, and a log's narration counts something in most events.
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${count === 1 ? noun : plural}`;
}
