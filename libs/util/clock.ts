const timeOriginMs = performance.timeOrigin;

/** Whole microseconds since 1970: the clock that events are stamped with. */
export function nowMicroseconds(): number {
  return Math.round((timeOriginMs + performance.now()) * 1000);
}
