import { expect, test } from 'vitest';
import { sequenceFile } from '../../support/sequences.js';
import { HEAD } from '../pipeline/power/support.js';
import { servedBench, startStation, until } from './support.js';

const STEPS = `setup:
  - calibrate: { name: trl, method: trl, standards: [T, S, LT1] }
unit:
  - measure: { calibration: trl, bias: { idq: 200 mA, vds: 28 V }, checks: [{ of: S21.db, min: 0 dB }] }
`;

test('a station stops at a source that gives more than it says, below the planned level', async () => {
  const { simulator, bench } = await servedBench({ analyser: { hiddenGain: [0, 15] } });
  const { station } = await startStation({ sequence: sequenceFile(HEAD + STEPS), bench });
  await until(() => JSON.stringify(station.view()).includes('reference receiver of port 2'));
  expect(simulator.truth.highestLevel()).toBe(-25);
  expect(simulator.journal.every(({ vds }) => vds === 0)).toBe(true);
}, 120_000);
