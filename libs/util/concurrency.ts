/** As `Promise.all(items.map(work))`, with at most `limit` under way at once. None is started after one has failed. */
export async function mapConcurrently<Item, Result>(
  items: readonly Item[],
  limit: number,
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let next = 0;
  const workOnRest = async (): Promise<void> => {
    try {
      for (let at = next++; at < items.length; at = next++) results[at] = await work(items[at]);
    } finally {
      next = items.length;
    }
  };
  await Promise.all(Array.from({ length: Math.min(items.length, limit) }, workOnRest));
  return results;
}
