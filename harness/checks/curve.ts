import type { Check, Observation } from './check.js';
import { flawIn } from './limits.js';
import { quantityOf } from './quantities.js';
import { Sample } from './sample.js';

/** A check's quantity over the whole sweep. Each array has a number for each frequency, which is NaN where it has none. */
export interface Curve {
  readonly description: string;
  readonly units: string;
  readonly frequencies: Float64Array;
  readonly values: Float64Array;
  /** The limits, where the check applies. */
  readonly min: Float64Array;
  readonly max: Float64Array;
  /** Where the true value may lie. An edge is infinite where the uncertainty leaves it open. */
  readonly band?: { readonly low: Float64Array; readonly high: Float64Array };
}

/** Undefined when the quantity has no frequency, or cannot be read from this observation. */
export function curveOf(check: Check, observation: Observation): Curve | undefined {
  const quantity = quantityOf(check);
  if (!quantity || flawIn(check, quantity)) return undefined;
  // An untrusted band is drawn too, so that one can see what went wrong there.
  const sample = Sample.of(check, quantity, { ...observation, trusted: undefined });
  if (typeof sample === 'string' || !sample.frequencies) return undefined;
  const { frequencies } = sample;
  const values = frequencies.map((_, point) => (sample.faultAt(point) ? NaN : sample.valueAt(point)));
  const limit = (side: 'min' | 'max'): Float64Array => {
    const line = frequencies.map(() => NaN);
    for (const point of sample.points) line[point] = sample.limitAt(side, point);
    return line;
  };
  const ranges = Array.from(values, (value, point) => (Number.isNaN(value) ? undefined : sample.rangeAt(point)));
  const edge = (side: 0 | 1): Float64Array => Float64Array.from(ranges, (range) => range?.[side] ?? NaN);
  return {
    description: quantity.description,
    units: quantity.units,
    frequencies,
    values,
    min: limit('min'),
    max: limit('max'),
    ...(sample.reading.rangeAt && { band: { low: edge(0), high: edge(1) } }),
  };
}
