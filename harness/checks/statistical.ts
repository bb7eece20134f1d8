import { InputError } from '../base/errors.js';
import { suggestName } from '../base/suggest.js';
import type { Network } from '../rf/network.js';
import type { Contribution, Spread } from '../rf/spread.js';
import { findQuantity, quantityNames } from './quantities.js';
import type { Reading } from './quantity.js';

/** A source that is less than this share of the uncertainty adds less than a part in 10,000 to it. */
const LEAST_SHARE = 0.01;

/** One quantity at one frequency. `low` and `high` hold the truth with 95 %, and are NaN where that is not known. */
export interface QuantityUncertainty {
  readonly frequency: number;
  readonly value: number;
  readonly low: number;
  readonly high: number;
  /** By source, for the wider side. */
  readonly budget: readonly Contribution[];
}

/** The sources of a reading's uncertainty at a point, in its own units. They add up to `uncertainty` as squares. */
export function budgetAt(
  reading: Reading,
  spread: Spread | undefined,
  point: number,
  uncertainty: number,
): Contribution[] | undefined {
  if (!spread || !reading.gradientsAt || !Number.isFinite(uncertainty)) return undefined;
  const lines = spread.contributions(...reading.gradientsAt(point));
  const whole = Math.hypot(...lines.map((line) => line.uncertainty));
  return lines
    .filter((line) => line.uncertainty >= LEAST_SHARE * whole)
    .map((line) => ({ ...line, uncertainty: Number(((uncertainty * line.uncertainty) / whole).toPrecision(4)) }));
}

/** A quantity that checks know, such as `S21.db`, with its statistical uncertainty at each frequency of a sweep. */
export function statisticalUncertainty(of: string, network: Network, spread: Spread): QuantityUncertainty[] {
  const refuse = (cause: string, remedy: string): never => {
    throw new InputError({ cause, remedy });
  };
  const quantity = findQuantity(of) ?? refuse(`"${of}" is not a quantity.`, suggestName(of, quantityNames(2)));
  const reading = quantity.read({ network, spread }, { of }, [...network.frequencies.keys()]);
  if (typeof reading === 'string' || !reading.rangeAt) {
    const why = typeof reading === 'string' ? reading : 'the uncertainty of a sweep does not carry over to it';
    return refuse(`${quantity.name} has no uncertainty here: ${why}.`, 'Name a quantity of the sweep, such as S21.db.');
  }
  return Array.from(network.frequencies, (frequency, point) => {
    const [value, [low, high]] = [reading.valueAt(point), reading.rangeAt!(point)];
    return {
      frequency,
      value,
      low,
      high,
      budget: budgetAt(reading, spread, point, Math.max(high - value, value - low)) ?? [],
    };
  });
}
