import { join } from 'node:path';
import { scratch } from '../../support/cli.js';
import { runSequence } from '../../support/run.js';
import { HEAD } from '../../support/sequences.js';
import { summaryOf } from '../history/support.js';

export const CALIBRATE = '  - calibrate: { name: cal, method: lrrm, standards: [T, S, O, L] }\n';
export const RECALL =
  '  - recall: { name: cal, method: lrrm, standards: [T, S, O, L], max_age: 12 h, max_insertions: 50 }\n';
export const VERIFY =
  '  - verify: { name: Lines, calibration: cal, standards: [LT2], checks: [{ of: phase_error, max: 2 deg }] }\n';
export const DRIFT = '  - drift: { name: Drift, calibration: cal, max: 0.05 }\n';
export const GOLDEN =
  '  - golden: { name: Golden, serial: G1, calibration: cal, bias: { idq: 200 mA, vds: 28 V }, checks: [{ of: magnitude_error, max: 0.2 dB }] }\n';

export const leakage = (name = 'Leakage', more = '') =>
  `  - measure: { name: ${name}, bias: { vgs: -8 V, vds: 28 V }, checks: [{ of: ig, max: 1 mA }], ${more} }\n`;
export const gain = (limit = 'min: 12 dB', name = 'Gain', more = '') =>
  `  - measure: { name: ${name}, calibration: cal, bias: { idq: 200 mA, vds: 28 V }, checks: [{ of: S21.db, at: 2 GHz, ${limit} }], ${more} }\n`;

export const program = (setup: string, unit: string, top = '') =>
  `${HEAD}${top}\n${setup && `setup:\n${setup}`}${unit && `unit:\n${unit}`}`;

/** A store, with sequences that keep their paths from run to run. */
export function line(programs: Record<string, string>) {
  const folder = scratch(Object.fromEntries(Object.entries(programs).map(([name, text]) => [`${name}.yaml`, text])));
  const store = join(folder, 'store');
  const run = (name: string, units: string[] | 'open', request = {}, frontEnd = {}) =>
    runSequence({ sequence: join(folder, `${name}.yaml`), store, units, ...request }, frontEnd);
  const standings = async (lot = 'L1') => {
    const { notable } = await summaryOf({ store }, { lot });
    return Object.fromEntries(notable.map(({ serial, standing }) => [serial, standing]));
  };
  return { folder, store, run, standings };
}

export const scanning = (...serials: string[]) => ({ scanner: { next: async () => serials.shift() } });
