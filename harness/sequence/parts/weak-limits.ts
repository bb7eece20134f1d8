// Limits that are valid, yet test nothing or not what was meant.
import type { Problem } from '../../base/errors.js';
import { formatValue } from '../../base/format.js';
import type { Device } from '../../bench/device.js';
import type { Check, Limit } from '../../checks/check.js';
import { limitAt } from '../../checks/limits.js';
import { findQuantity, quantityOf, type Quantity } from '../../checks/quantities.js';
import type { OneLimit, Slip } from '../../checks/quantity.js';
import type { Field } from '../yaml/field.js';

type Side = 'min' | 'max';
type Limits = Field<{ min?: unknown; max?: unknown }>;

/** No receiver's dynamic range comes near this. */
const WIDEST_DB = 200;

const valuesOf = (limit: Limit | undefined): number[] =>
  typeof limit === 'object' ? limit.map(({ value }) => value) : limit === undefined ? [] : [limit];

export function checkStrength(field: Limits, check: Check, quantity: Quantity): void {
  const shown = (value: number): string => formatValue(value, quantity.units);
  const crossed = windowsOf(check).find(({ min, max }) => min > max);
  if (crossed) {
    const cause = `The min, ${shown(crossed.min)}, is above the max, ${shown(crossed.max)}, so nothing could pass.`;
    return field.get('min').complain(cause, 'Check their signs and units, or exchange them.');
  }
  const windows = windowsOf(check);
  if (quantity.wraps && windows.length > 0 && windows.every(({ min, max }) => max - min >= 360)) {
    return field.complain('The limits are a whole turn apart, so the check could never fail.', 'Bring them closer.');
  }
  const [lowest, highest] = quantity.range ?? [-Infinity, Infinity];
  if (windows.length > 0 && windows.every(({ min, max }) => min <= lowest && max >= highest)) {
    const cause = `${quantity.name} lies from ${shown(lowest)} to ${shown(highest)}, so the check could never fail.`;
    return field.complain(cause, 'Bring the limits closer.');
  }
  for (const side of ['min', 'max'] as const) {
    const isAlone = check[side === 'min' ? 'max' : 'min'] === undefined;
    for (const value of valuesOf(check[side])) {
      const limit = { name: quantity.name, side, value, isAlone };
      const slip =
        outOfRange(limit, quantity) ??
        quantity.slipIn?.(limit) ??
        onWrongSide(limit, quantity) ??
        beyondAnyReceiver(limit, quantity);
      if (!slip) continue;
      field.get(side)[slip.isRefused ? 'complain' : 'warn'](`A ${side} of ${shown(value)} ${slip.cause}.`, slip.remedy);
      break;
    }
  }
  checkMasks(field, check);
}

/** A unit beyond its ratings fails anyway, so a limit out there adds nothing: its unit or its sign has slipped. */
export function limitsBeyond({ ratings }: Device, checks: readonly Check[]): Problem[] {
  const highest = { ...ratings, vds: ratings.vdsPinched ?? ratings.vds };
  return checks.flatMap((check) => {
    const { of, min, max, at } = check;
    const { rating, leastRated } = quantityOf(check)!;
    const isTooLow = typeof min === 'number' && leastRated !== undefined && min < leastRated(ratings);
    const isTooHigh = typeof max === 'number' && rating !== undefined && max > highest[rating];
    if (!isTooLow && !isTooHigh) return [];
    const cause = `The ${isTooLow ? 'min' : 'max'} of ${of} is beyond the device's rating, so it tests nothing.`;
    return [{ at, cause, remedy: 'Check its sign and unit.' }];
  });
}

/** Both limits, at each corner where both hold. */
function windowsOf({ min, max }: Check): Record<Side, number>[] {
  const corners = [min, max].flatMap((limit) => (typeof limit === 'object' ? limit : []));
  return [0, ...corners.map(({ frequency }) => frequency)]
    .map((frequency) => ({ min: limitAt(min, 'min', frequency), max: limitAt(max, 'max', frequency) }))
    .filter((limits) => !Number.isNaN(limits.min + limits.max));
}

function outOfRange({ side, value, isAlone }: OneLimit, { name, units, wraps, range }: Quantity): Slip | undefined {
  const turn = wraps && isAlone ? 180 : Infinity;
  const [lowest, highest] = range ?? [-turn, turn];
  const [idle, impossible] = side === 'min' ? [value <= lowest, value > highest] : [value >= highest, value < lowest];
  if (!impossible && !(idle && isAlone)) return undefined;
  const span =
    highest === Infinity
      ? `${name} is never below ${formatValue(lowest, units)}`
      : `${name} lies from ${formatValue(lowest, units)} to ${formatValue(highest, units)}`;
  const signed = findQuantity(`${name}.signed`) ? ` ${name}.signed keeps the sign.` : '';
  const remedy = `Check its sign and unit, and whether min or max is meant.${signed}`;
  return { isRefused: true, cause: `can never ${impossible ? 'be met' : 'fail'}: ${span}`, remedy };
}

/** A limit with no other beside it, on the side that bad devices are not on. */
function onWrongSide(
  { name, side, value, isAlone }: OneLimit,
  { better, tellingFrom = -1 }: Quantity,
): Slip | undefined {
  const meant = better === 'more' ? 'min' : 'max';
  if (!better || !isAlone || side === meant || Math.abs(value) <= tellingFrom) return undefined;
  return {
    isRefused: false,
    cause: `passes the worst devices: ${better} ${name} is better`,
    remedy: `Did you mean "${meant}"?`,
  };
}

function beyondAnyReceiver({ side, value, isAlone }: OneLimit, { units }: Quantity): Slip | undefined {
  if (!units.startsWith('dB') || !isAlone || (side === 'min' ? -value : value) <= WIDEST_DB) return undefined;
  return {
    isRefused: false,
    cause: 'is beyond what any receiver reads, so it tests nothing',
    remedy: 'Check the value.',
  };
}

/** A mask is absent outside its corners, so a slip in one of them leaves frequencies unjudged. */
function checkMasks(field: Limits, check: Check): void {
  const spans = (['min', 'max'] as const).flatMap((side) => {
    const limit = check[side];
    if (typeof limit !== 'object') return limit === undefined ? [] : [0, Infinity];
    const at = limit.map(({ frequency }) => frequency);
    if (at[0] === at[1] || at.at(-1) === at.at(-2)) {
      field
        .get(side)
        .warn('Two corners at an end of the mask have one frequency.', 'Was one copied and not yet changed?');
    }
    return [at[0], at.at(-1)!];
  });
  const [first, last] = [Math.min(...spans), Math.max(...spans)];
  const { from = first, to = last } = check;
  if ((from >= first && to <= last) || from >= last || to <= first) return;
  const cause = `The mask covers only ${formatValue(first, 'Hz')} to ${formatValue(last, 'Hz')}, so the rest of the band is not judged.`;
  field.warn(cause, "Add a corner at the band's edge, or narrow the band.");
}
