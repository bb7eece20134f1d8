/** The next rise is taken to be so many times the last one, since these curves bend upwards. */
const STEEPENING = 1.5;

/** Where a value may get to next. `stride` is the next step's length over the last one's. */
export function foreseen(before: number, now: number, stride: number): number {
  return now + STEEPENING * stride * Math.max(0, now - before);
}
