// What a supply takes under `options` in the bench file.
import { InputError } from '../../../harness/base/errors.js';
import type { InstrumentConfig } from '../../../harness/bench/description.js';

export interface SupplyOptions {
  readonly fourWire: boolean;
  /** Undefined if the bench file does not say. */
  readonly terminals?: 'front' | 'rear';
  readonly highCapacitance: boolean;
  /** The integration time, in power-line cycles. */
  readonly nplc: number;
  readonly watchdog: boolean;
}

const NPLC = { least: 0.01, most: 10 };

export function supplyOptions({ options = {}, role, at }: InstrumentConfig): SupplyOptions {
  const refusal = (key: string, remedy: string): InputError =>
    new InputError({ cause: `The ${role} supply's option "${key}" is ${JSON.stringify(options[key])}.`, remedy, at });
  const choice = <const T>(key: string, choices: readonly T[]): T | undefined => {
    const chosen = choices.find((each) => each === options[key]);
    if (chosen === undefined && options[key] !== undefined) throw refusal(key, `Give ${choices.join(' or ')}.`);
    return chosen;
  };
  const { nplc = 1 } = options;
  if (typeof nplc !== 'number' || nplc < NPLC.least || nplc > NPLC.most) {
    throw refusal('nplc', `Give a number from ${NPLC.least} to ${NPLC.most}.`);
  }
  return {
    fourWire: choice('sense', ['2-wire', '4-wire']) === '4-wire',
    terminals: choice('terminals', ['front', 'rear']),
    highCapacitance: choice('high_capacitance', [true, false]) ?? false,
    nplc,
    watchdog: choice('watchdog', [true, false]) ?? true,
  };
}
