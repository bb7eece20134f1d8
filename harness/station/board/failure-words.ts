import { quantityOf } from '../../checks/quantities.js';
import type { CheckResult } from '../../records/record.js';

/** What an operator calls the S-parameters of a transistor. */
const PLAIN_NAMES: Readonly<Record<string, string>> = {
  'S21.db': 'Gain',
  'S11.db': 'Input reflection',
  'S22.db': 'Output reflection',
  'S12.db': 'Reverse transmission',
};

/** "Gain too low": what is wrong, before any figure. */
export function failureInWords({ check, of, worst, min, max, reason }: CheckResult, isTransistor: boolean): string {
  const plain = isTransistor && Object.hasOwn(PLAIN_NAMES, of) ? PLAIN_NAMES[of] : undefined;
  const name = plain ?? quantityOf(check)?.description ?? of;
  if (worst === null) return `${name} could not be measured`;
  if (min !== null && worst < min) return `${name} too low`;
  if (max !== null && worst > max) return `${name} too high`;
  return check.guardBand && reason === undefined ? `${name} too near its limit` : `${name} could not be judged`;
}
