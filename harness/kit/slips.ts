/** Values that are valid but that no standard has, as when a data sheet's number is typed with another unit. */
import { formatValue } from '../base/format.js';
import { isTwoPort, type Standard } from './kit.js';

export interface Slip {
  /** The key of the kit file that holds it. */
  readonly key: 'capacitance' | 'inductance' | 'delay' | 'offset_loss';
  readonly cause: string;
  readonly remedy: string;
}

/** The largest coefficients, in `unit` per gigahertz to each power: about ten times those of any coaxial kit. */
const POLYNOMIALS = [
  {
    key: 'capacitance',
    letter: 'C',
    unit: 'fF',
    size: 1e-15,
    most: [5000, 25, 3, 0.5],
    sheet: ['1e-27 F/Hz', '1e-36 F/Hz^2', '1e-45 F/Hz^3'],
  },
  {
    key: 'inductance',
    letter: 'L',
    unit: 'pH',
    size: 1e-12,
    most: [5000, 50, 5, 1],
    sheet: ['1e-24 H/Hz', '1e-33 H/Hz^2', '1e-42 H/Hz^3'],
  },
] as const;
const LONGEST_OFFSET = 5e-9;
/** In ohm/s. Coaxial kits have 0.5 to 10 Gohm/s. */
const [LEAST_LOSS, MOST_LOSS] = [1e7, 5e11];
const MOST_DECIBELS = 0.5;
const LOSS_UNITS = 'Keysight gives it in Gohm/s, and Rohde & Schwarz in dB/sqrt(GHz).';

export function slipsOf(standard: Standard): Slip[] {
  const { name, delay = 0, offsetLoss = 0 } = standard;
  const slips = POLYNOMIALS.flatMap((polynomial) => polynomialSlip(standard, polynomial) ?? []);
  if (!isTwoPort(standard) && Math.abs(delay) > LONGEST_OFFSET) {
    const cause = `The delay of ${name} is ${formatValue(delay, 's')}, which is more than a metre of line.`;
    slips.push({ key: 'delay', cause, remedy: 'Data sheets give it in ps.' });
  }
  if (offsetLoss > MOST_LOSS || (offsetLoss > 0 && offsetLoss < LEAST_LOSS)) {
    const cause = `The loss of ${name} is ${formatValue(offsetLoss / 1e9, '')} Gohm/s, and coaxial standards have 0.5 to 10.`;
    slips.push({ key: 'offset_loss', cause, remedy: LOSS_UNITS });
  }
  return [...slips, ...decibelSlips(standard)];
}

function decibelSlips({ name, delay, length, offset, offsetLoss, offsetDecibels = 0 }: Standard): Slip[] {
  const key = 'offset_loss';
  if (offsetLoss && !delay && (length ?? offset)) {
    const cause = `A loss in ohm/s belongs to a delay, and ${name} has none.`;
    return [{ key, cause, remedy: 'Give a delay in place of its length, or the loss in dB/sqrt(GHz).' }];
  }
  if (offsetDecibels > 0 && ![delay, length, offset].some(Boolean)) {
    return [
      { key, cause: `${name} has no length, so its loss has no effect.`, remedy: 'Add its offset, length or delay.' },
    ];
  }
  if (offsetDecibels <= MOST_DECIBELS) return [];
  return [
    { key, cause: `${name} loses ${offsetDecibels} dB at 1 GHz, far more than a standard does.`, remedy: LOSS_UNITS },
  ];
}

function polynomialSlip(standard: Standard, polynomial: (typeof POLYNOMIALS)[number]): Slip | undefined {
  const { key, letter, unit, size, most } = polynomial;
  const coefficients = standard[key];
  if (typeof coefficients !== 'object') return undefined;
  const values = coefficients.map((coefficient, power) => (coefficient * 1e9 ** power) / size);
  const power = values.findIndex((value, index) => Math.abs(value) > (most.at(index) ?? Infinity));
  if (power < 0) return undefined;
  const per = ['', '/GHz', '/GHz^2', '/GHz^3'][power];
  return {
    key,
    cause: `${letter}${power} of ${standard.name} is ${Number(values[power].toPrecision(6))} ${unit}${per}, far more than such a standard has: its scale is probably wrong.`,
    remedy: power === 0 ? `Data sheets give ${letter}0 in ${unit}.` : scaleRemedy(key),
  };
}

export function scaleRemedy(key: 'capacitance' | 'inductance'): string {
  const { letter, unit, sheet } = POLYNOMIALS.find((polynomial) => polynomial.key === key)!;
  return `Keysight gives ${letter}1 to ${letter}3 in ${sheet.join(', ')}. Divide those numbers by 1000 to get ${unit}/GHz, ${unit}/GHz^2 and ${unit}/GHz^3.`;
}
