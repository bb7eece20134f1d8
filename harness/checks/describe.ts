import { formatBand, formatValue } from '../base/format.js';
import type { Check, CheckOutcome, Limit } from './check.js';
import { quantityOf } from './quantities.js';

const USUAL_DIGITS = 4;
const ALL_DIGITS = 15;

/** "S21.db at least 5 dB from 2 GHz to 4 GHz". A check's own name goes before it. */
export function describeCheck(check: Check): string {
  const words = [
    check.of,
    describeLimits(check.min, check.max, quantityOf(check)?.units ?? ''),
    describeBand(check),
    check.bias !== undefined && `at bias ${check.bias}`,
    check.guardBand && 'with a guard band',
  ];
  const text = words.filter(Boolean).join(' ');
  return check.name === undefined ? text : `${check.name}: ${text}`;
}

/** "4.2 dB at 4 GHz, bias class AB; limit at least 5 dB; margin -0.8 dB", after the reason if there is one. */
export function describeOutcome(outcome: CheckOutcome): string {
  const { worst, units, frequency, bias, min, max, margin, uncertainty, marginal, reason } = outcome;
  if (worst === null) return reason ?? 'no value';
  const value = [
    describeValue(outcome),
    uncertainty === undefined ? '' : ` ± ${formatValue(uncertainty, units, 2)}`,
    frequency === null ? '' : ` at ${formatValue(frequency, 'Hz', 6)}`,
    bias === null ? '' : `, bias ${bias}`,
  ].join('');
  const limits = describeLimits(min ?? undefined, max ?? undefined, units);
  const parts = [
    reason?.replace(/\.$/, ''),
    outcome.where,
    value,
    limits && `limit ${limits}`,
    margin !== null && `margin ${formatValue(margin, units, 3)}`,
    marginal && 'marginal',
  ];
  return parts.filter(Boolean).join('; ');
}

export function describeValue({ worst, units, min, max, lowerBound }: CheckOutcome): string {
  if (worst === null) return 'no value';
  return `${lowerBound ? 'at least ' : ''}${formatValue(worst, units, digitsToTellApart(worst, [min, max]))}`;
}

/** A value that misses its limit by a hair must not be printed as the limit itself. */
function digitsToTellApart(value: number, limits: readonly (number | null)[]): number {
  let digits = USUAL_DIGITS;
  const looksEqual = (limit: number | null): boolean =>
    limit !== null && limit !== value && limit.toPrecision(digits) === value.toPrecision(digits);
  while (digits < ALL_DIGITS && limits.some(looksEqual)) digits++;
  return digits;
}

function describeLimits(min: Limit | undefined, max: Limit | undefined, units: string): string {
  const describe = (limit: Limit): string => {
    if (typeof limit === 'number') return formatValue(limit, units, 6);
    const corners = limit.map(({ frequency, value }) => `${describe(value)} at ${formatValue(frequency, 'Hz', 6)}`);
    return `the mask (${corners.join(', ')})`;
  };
  if (min === undefined) return max === undefined ? '' : `at most ${describe(max)}`;
  return max === undefined ? `at least ${describe(min)}` : `between ${describe(min)} and ${describe(max)}`;
}

export function describeBand({ from, to }: Check): string {
  if (from === undefined) return to === undefined ? '' : `up to ${formatValue(to, 'Hz')}`;
  if (to === undefined) return `from ${formatValue(from, 'Hz')}`;
  return `${from === to ? 'at' : 'from'} ${formatBand(from, to)}`;
}
