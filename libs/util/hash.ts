/** One step of a quick hash for a cache. It is never negative. */
export function mix(hash: number, value: number): number {
  const product = Math.imul(Math.imul(hash, 31) + value, 0x9e3779b1);
  return (product ^ (product >>> 15)) & 0x3fffffff;
}
