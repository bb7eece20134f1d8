import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { refplane, scratch } from '../support/cli.js';
import { runSequence } from '../support/run.js';
import { sequenceFile } from '../support/sequences.js';

const SEQUENCE = `kit: microstrip-fixture
sweep: { start: 500 MHz, stop: 5.5 GHz, points: 11 }
setup:
  - calibrate: { name: trl, method: trl, standards: [T, S, LT1], plane: { shift: 1 mm } }
  - verify: { calibration: trl, standards: [LT2], checks: [{ of: return_loss, min: 28 dB, from: 2 GHz }] }
unit:
  - measure: { name: Gain, calibration: trl, checks: [{ of: S21.db, at: 3 GHz, min: -40 dB }] }
`;

it('states the reference plane, the impedance and the untrusted bands in every export', async () => {
  const { folder } = await runSequence({ sequence: sequenceFile(SEQUENCE), units: ['A1', 'A2'] });
  const out = scratch();
  await refplane(['lot', folder, '--csv', 'lot.csv', '--junit', 'lot.xml', '--stdf', 'lot.stdf'], out);
  const text = (name: string): string => readFileSync(join(out, name), 'utf8');

  const [calibration, verification, unit] = parse(text('lot.csv'), { bom: true, columns: true });
  const shifted = {
    reference_plane: expect.stringMatching(/^thru-center.*shift of 1 mm/),
    reference_impedance: expect.stringContaining('50 ohm'),
    untrusted: expect.stringMatching(/^500 MHz/),
  };
  expect([calibration, unit]).toMatchObject([shifted, shifted]);
  expect(verification.reference_plane).toMatch(/^thru-center[^,]*$/);

  const lines = /Gain: reference plane: thru-center[^]*?Gain: reference impedance[^]*?Gain: untrusted at 500 MHz/g;
  expect([text('lot.xml').match(lines)?.length, text('lot.stdf').match(lines)?.length]).toEqual([2, 1]);
});
