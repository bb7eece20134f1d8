// A sequence is read without its bench, so an auxiliary value's unit is taken from how the value is written.
import { InputError } from '../../base/errors.js';
import { closestName } from '../../base/suggest.js';
import { findQuantity, quantityNames } from '../../checks/quantities.js';
import { parseQuantity } from '../units.js';
import { flagOf } from '../yaml/values.js';

const BASE_UNITS = ['%', 'Hz', 'V', 'A', 'W', 'S', 's', 'm', 'F', 'H', 'ohm', 'deg', 'dB', 'dBc', 'dBm'];
/** Real units that differ from a prefixed one by their capitals alone: a pascal is no picoampere. */
const LOOKALIKES = ['Pa', 'Nm'];
const NUMBER = /^[^\d]{0,2}?[\d.,]+(e[+-]?\d+)?/i;

/** Scaling must not turn 200 mA into 200.00000000000003. */
export const rounded = (value: number): number => Number(value.toPrecision(15));

/** The unprefixed unit behind a written one, and what one of the written is in it. An unknown unit stands for itself. */
export function unitsOf(written: string): { units: string; scale: number } {
  const typed = written
    .replace('º', '°')
    .normalize('NFKC')
    .trim()
    .replace(/^(?:°|deg(?:rees?)?) ?([CF])$/i, (_, scale: string) => `deg${scale.toUpperCase()}`);
  if (typed === '' || LOOKALIKES.includes(typed)) return { units: typed, scale: 1 };
  // Capitals tell seconds from siemens.
  for (const units of [...BASE_UNITS.filter((each) => typed.endsWith(each)), ...BASE_UNITS]) {
    try {
      return { units, scale: parseQuantity(`1 ${typed}`, units) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  if (/^[\p{L}%][\p{L}\d%/^·.-]{0,19}$/u.test(typed)) return { units: typed, scale: 1 };
  throw new InputError({ cause: `"${written}" is not a unit.`, remedy: 'Write one word, such as degC, mA or rpm.' });
}

/** A number with any unit or none, or `on` and `off` for 1 and 0. */
export function parseValue(typed: string): { value: number; units: string } {
  const state = flagOf(typed);
  if (state !== undefined) return { value: Number(state), units: '' };
  const [number] = NUMBER.exec(typed) ?? [];
  if (number === undefined)
    throw new InputError({
      cause: `"${typed}" is not a value.`,
      remedy: 'Write a number with its unit, such as 85 degC, or on or off.',
    });
  const { units, scale } = unitsOf(typed.slice(number.length));
  return { value: rounded(parseQuantity(number, '') * scale), units };
}

export function parseValueIn(typed: string, units: string): number {
  const parsed = parseValue(typed);
  if (parsed.units === units) return parsed.value;
  if (parsed.units === '') {
    throw new InputError({
      cause: `"${typed}" has no unit.`,
      remedy: `Write a number with its unit, such as ${parsed.value} ${units}.`,
    });
  }
  throw new InputError({
    cause: `"${typed}" is not ${units === '' ? 'a plain number' : `in ${units}`}.`,
    remedy: 'Write all that belongs to one value in one kind of unit.',
  });
}

/** A distance either side of a setting. Levels lie dB apart and temperatures K, and any setting has a percentage. */
export function parseTolerance(typed: string, setting: { value: number; units: string }): number {
  const distance = typed.replace(/^(±|\+\/?-) ?/, '');
  const { value, units } = parseValue(distance);
  const isLevel = setting.units.startsWith('dB');
  if ((units === 'dB' && isLevel) || (units === 'K' && setting.units === 'degC')) return value;
  if (units === '%' && !isLevel && !setting.units.startsWith('%')) {
    return rounded((value / 100) * Math.abs(setting.value));
  }
  return parseValueIn(distance, setting.units);
}

/** Whether it is `instrument.value`, and not a quantity of refplane's own or a slip of one. */
export function isValueName(name: string): boolean {
  const [, instrument, value] = /^([\p{L}_][\p{L}\d_-]*)\.([\p{L}\d_-]+)$/u.exec(name) ?? [];
  if (instrument === undefined || /^s\d+$/i.test(instrument)) return false;
  const own = quantityNames(2);
  const isStem = (each: string): boolean => each.split('.')[0].toLowerCase() === instrument.toLowerCase();
  const alike = own.filter((each) => each.endsWith(`.${value}`)).map((each) => each.split('.')[0]);
  return !own.some(isStem) && !findQuantity(name) && !closestName(instrument, alike);
}
