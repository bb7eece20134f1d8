import { fTail } from './f-distribution.js';
import { deviationOf, meanOf } from './moments.js';

export const CONFIDENCE = 0.95;

/** The mean of paired differences. With a single one there is no interval. */
export interface Offset {
  readonly mean: number;
  readonly deviation?: number;
  readonly interval?: { readonly low: number; readonly high: number };
}

/** NIST/SEMATECH e-Handbook, 7.3.1.1. There is at least one difference. */
export function offsetOf(differences: readonly number[]): Offset {
  const mean = meanOf(differences);
  if (differences.length < 2) return { mean };
  const deviation = deviationOf(differences);
  const reach = (studentPoint(differences.length - 1) * deviation) / Math.sqrt(differences.length);
  return { mean, deviation, interval: { low: mean - reach, high: mean + reach } };
}

/** The square of Student's t has the F distribution with one degree of freedom above. */
function studentPoint(freedom: number): number {
  let [low, high] = [1, 13];
  while (high - low > 1e-9) {
    const middle = (low + high) / 2;
    if (fTail(middle ** 2, 1, freedom) > 1 - CONFIDENCE) low = middle;
    else high = middle;
  }
  return high;
}
