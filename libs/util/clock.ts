/** The wall clock is looked at no more often than this, and followed only when it is this far ahead. */
const CHECK_MS = 20;
const JUMP_MS = 250;

let originMs = performance.timeOrigin;
let nextCheckMs = 0;

/**
 * Whole microseconds since 1970: the clock that events are stamped with. It never goes back. It runs on the monotonic
 * clock, which stands still while a laptop sleeps, so it catches up with the wall clock when that has jumped ahead.
 */
export function nowMicroseconds(): number {
  const elapsedMs = performance.now();
  if (elapsedMs >= nextCheckMs) {
    nextCheckMs = elapsedMs + CHECK_MS;
    // In this order, so that a pause between the two readings cannot look like a jump.
    const wallOriginMs = Date.now() - performance.now();
    if (wallOriginMs > originMs + JUMP_MS) originMs = wallOriginMs;
  }
  return Math.round((originMs + elapsedMs) * 1000);
}
