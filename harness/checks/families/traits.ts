// Traits that several quantities share, and the slips that people make in their limits.
import { formatValue } from '../../base/format.js';
import type { OneLimit, Slip, Traits } from '../quantity.js';

/** A limit of a few dB is about a reflect, stability or passivity, and its sign is meant. */
const FEW_DB = 3;

const refused = (cause: string, remedy: string): Slip => ({ isRefused: true, cause, remedy });
export const doubted = (cause: string, remedy: string): Slip => ({ isRefused: false, cause, remedy });
const isLoneMax = ({ side, isAlone, value }: OneLimit, above: number): boolean =>
  isAlone && side === 'max' && value > above;

export const SIZE: Traits = { range: [0, Infinity] };
export const ERROR: Traits = { ...SIZE, better: 'less' };
export const VSWR: Traits = { range: [1, Infinity], better: 'less' };
export const FLATNESS: Traits = { ...ERROR, overBand: true };

/** Losses are positive numbers, though data sheets often print them as the negative S-parameter. */
function slipInLoss({ name, side, value }: OneLimit, asksForLoss: boolean): Slip | undefined {
  if (side === 'min' && value < -FEW_DB && asksForLoss) {
    return refused(`can never fail on a passive device: ${name} is a positive number`, 'Remove the minus sign.');
  }
  return side === 'max' && value < 0
    ? doubted(`asks for gain: ${name} is a positive number`, 'Is the minus sign meant?')
    : undefined;
}

export const INSERTION_LOSS: Traits = { slipIn: (limit) => slipInLoss(limit, limit.isAlone) };
export const ISOLATION: Traits = { ...INSERTION_LOSS, better: 'more', tellingFrom: FEW_DB };
export const RETURN_LOSS: Traits = { ...ISOLATION, slipIn: (limit) => slipInLoss(limit, true) };

export const REFLECTION_IN_DB: Traits = {
  better: 'less',
  tellingFrom: FEW_DB,
  slipIn: (limit) =>
    isLoneMax(limit, FEW_DB)
      ? refused(`can never fail on a stable device: ${limit.name} is a negative number`, 'Add the minus sign.')
      : undefined,
};

export const REFLECTION: Traits = {
  ...SIZE,
  slipIn: (limit) =>
    isLoneMax(limit, 10 ** (FEW_DB / 20))
      ? doubted(`can never fail on a stable device: ${limit.name} is at most 1`, 'Is it a VSWR, or in dB?')
      : undefined,
};

export const REVERSE_GAIN: Traits = {
  slipIn: (limit) =>
    isLoneMax(limit, FEW_DB) ? doubted('allows gain in reverse', 'Is the minus sign missing?') : undefined,
};

/** The drain takes current and power, and gives none. */
export const AT_THE_DRAIN: Traits = {
  slipIn: ({ side, value, isAlone }) =>
    isAlone && side === 'min' && value <= 0
      ? doubted('passes any device, and an empty socket', 'Check its sign, and whether min or max is meant.')
      : undefined,
};

export const EFFICIENCY: Traits = {
  better: 'more',
  slipIn: ({ side, value }) =>
    side === 'min' && value < 1
      ? doubted('passes almost any device', value > 0 ? `Did you mean ${formatValue(100 * value, '%')}?` : 'Raise it.')
      : undefined,
};

export const HARMONIC: Traits = {
  better: 'less',
  slipIn: ({ side, value }) =>
    side === 'max' && value > 0
      ? refused('passes a harmonic that is above the carrier', 'Add the minus sign.')
      : undefined,
};
