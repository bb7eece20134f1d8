import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ForwardModel } from '../../../drivers/simulator/physics/forward-model.js';
import { hemtParameters } from '../../../drivers/simulator/physics/hemt.js';
import { correct } from '../../../harness/calibration/correct.js';
import { solveCalibration } from '../../../harness/calibration/solve.js';
import { packagePath } from '../../../harness/files/package.js';
import { loadPlan } from '../../../harness/loading/sequence.js';
import type { CalibrateStep } from '../../../harness/sequence/plan.js';
import { scratch } from '../../support/cli.js';
import { runSequence } from '../../support/run.js';
import { benchFileOf, device, largestDifference, simulator } from './support.js';

/** Runs on a simulator that the test holds, so that it can see the truth. */
async function run(sequence: string, units: string[], options = {}) {
  const sim = await simulator(options);
  return { ...(await runSequence({ sequence, units, bench: benchFileOf(sim) })), sim };
}

const threshold = (serial: string) => hemtParameters(1, serial, new Set()).threshold;
const byThreshold = Array.from({ length: 500 }, (_, index) => `SN${index}`).sort((a, b) => threshold(a) - threshold(b));
const acrossTheSpread = [0, 250, 499].map((rank) => byThreshold[rank]);

describe('gan-production', () => {
  it('passes good parts across the whole threshold spread', async () => {
    const { result, failed } = await runSequence({ sequence: 'gan-production', units: acrossTheSpread });
    expect([result.verdict, failed]).toEqual(['pass', []]);
    const measured = result.checks.filter(({ of }) => of === 'vgs').map(({ worst }) => worst);
    expect(measured).toEqual(acrossTheSpread.map((serial) => expect.closeTo(threshold(serial), 2)));
    const gainMargins = result.checks.filter(({ of }) => of === 'S21.db').map(({ margin }) => margin);
    expect(gainMargins).toEqual(acrossTheSpread.map(() => expect.toSatisfy((margin) => margin > 1 && margin < 3)));
    expect(measured.at(-1)! - measured[0]!).toBeGreaterThan(1.44);
  });

  it.each([
    ['swapped-lines', ['LT2 phase_error', 'LT4 phase_error']],
    ['bad-contact', expect.arrayContaining(['LT1 return_loss', 'LT4 return_loss'])],
    ['low-gain', ['A1 S21.db']],
    ['leaky-gate', ['A1 ig']],
    ['open-gate', ['A1 pinch_off']],
  ])('fails with %s for the right reason, and harms nothing', async (fault, reasons) => {
    const { result, failed, sim } = await run('gan-production', ['A1'], { faults: [fault] });
    expect(result).toMatchObject({ verdict: 'fail', source: 'simulator' });
    const measured = failed.filter(({ worst }) => worst !== null);
    expect(measured.map(({ subject, of }) => `${subject} ${of}`)).toEqual(reasons);
    expect(sim.truth.harm).toEqual([]);
    expect(sim.journal.filter(({ vgs, vds }) => vgs > -1.5 && vds > 1)).toEqual([]);
    expect(sim.truth.terminals()).toMatchObject({ vgs: 0, vds: expect.closeTo(0, 0), rf: false });
  });
});

it('trl-vs-lrrm passes, whatever the threshold', async () => {
  const { result, failed } = await runSequence({
    sequence: 'trl-vs-lrrm',
    units: [byThreshold[0], byThreshold[499]],
  });
  expect([result.verdict, failed]).toEqual(['pass', []]);
});

describe('the leaky three-port test set', () => {
  it('gives the coupler back to the leaky calibration', async () => {
    const { result, failed } = await runSequence({ sequence: 'leaky-coupler', units: ['C1'] });
    expect([result.verdict, failed]).toEqual(['pass', []]);
    const worst = Object.fromEntries(result.checks.map(({ of, worst }) => [of, worst]));
    expect(worst).toMatchObject({ 'S21.db': expect.closeTo(-0.9, 1), 'S31.db': expect.closeTo(-10, 0) });
  });

  it('fails a run with the leak-free calibration', async () => {
    const text = readFileSync(packagePath('sequences', 'leaky-coupler.yaml'), 'utf8');
    const folder = scratch({ 'leak-free.yaml': text.replace('leakage: true', 'leakage: false') });
    const { result, failed } = await runSequence({ sequence: join(folder, 'leak-free.yaml'), units: ['C1'] });
    expect([result.verdict, failed[0].reason]).toEqual(['fail', expect.stringContaining('leak')]);
  });

  it('leaves a visible error in the coupler under the leak-free calibration', () => {
    const { kit, standards: connections, sweep } = loadPlan('leaky-coupler').setup[0] as CalibrateStep;
    const model = new ForwardModel();
    const raw = (target) => model.measure(target, sweep.frequencies, { ports: 3 });
    const measured = connections.map((connection) => ({
      connection,
      raw: raw({ kind: 'standards', kit, connection }),
    }));
    const coupler = raw(device('C1'));
    const [leaky, leakFree] = [true, false].map((leakage) => {
      const calibration = solveCalibration({ method: 'leaky', kit, measured, options: { leakage } });
      return largestDifference(correct(calibration, coupler), model.actual(sweep.frequencies, 3));
    });
    expect(leaky).toBeLessThan(0.005);
    expect(leakFree).toBeGreaterThan(0.15);
  });
});
