import { join } from 'node:path';
import { InputError } from '../../../harness/base/errors.js';
import { loadPlan } from '../../../harness/loading/sequence.js';
import { scratch } from '../../support/cli.js';

export const KIT = `eps_eff: 2.8
standards:
  T: { type: thru, length: 10 mm }
  LT1: { type: line, length: 21 mm }
  LT2: { type: line, length: 28 mm }
  O: { type: open, offset: 2 mm }
  S: { type: short }
  L: { type: load }
  SL: { type: load, sliding: true }
`;

export const SEQUENCE = `kit: kit.yaml
sweep: { start: 1 GHz, stop: 6 GHz, points: 51 }
device:
  part: X
  pinch_off: -5 V
  threshold: { min: -3.8 V, max: -2.3 V }
  ratings: { vgs_min: -10 V, vgs_max: -1.5 V, vds: 32 V, id: 500 mA, ig: 4 mA, dissipation: 14 W }
setup:
  - calibrate: { name: trl, method: trl, standards: [T, S, LT1] }
  - calibrate: { name: solt, method: solt, standards: [O, S, L, T] }
  - verify: { calibration: trl, standards: [LT2], checks: [{ of: return_loss, min: 28 dB }] }
  - compare: { calibrations: [trl, solt], max: 0.08 }
unit:
  - measure:
      name: Gain
      calibration: solt
      bias: [{ name: q, idq: 200 mA, vds: 28 V }]
      checks:
        - { of: S21.db, min: 5 dB }
`;

export function edited(text: string, from: string, to: string): string {
  if (!text.includes(from)) throw new Error(`the sample has no ${from}`);
  return text.replace(from, () => to);
}

export const fileWith = (text: string | Uint8Array, others = {}) =>
  join(scratch({ 'kit.yaml': KIT, 'main.yaml': text, ...others }), 'main.yaml');

export const planOf = (text: string | Uint8Array, others = {}, variables = {}) =>
  loadPlan(fileWith(text, others), { variables });

export function problemsOf(load: () => unknown) {
  try {
    load();
    return [];
  } catch (error) {
    if (error instanceof InputError) return error.problems;
    throw error;
  }
}

export const messagesOf = (load: () => unknown) => problemsOf(load).map(({ cause, remedy }) => `${cause} ${remedy}`);

/** What is measured and judged, without where it was written. */
export const essence = ({ setup, unit, device }: any) =>
  JSON.parse(JSON.stringify({ setup, unit, device }, (key, value) => (key === 'at' ? undefined : value)));

export const touchstone = (ports: number, gigahertz = [1, 2]) =>
  [
    '# GHz S RI R 50',
    ...gigahertz.map((f) => [f, ...Array.from({ length: ports ** 2 }, (_, i) => `0.${i + 1} 0`)].join(' ')),
  ].join('\n');
