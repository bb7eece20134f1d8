import { describe, expect, it } from 'vitest';
import { Hemt, hemtParameters } from '../../../drivers/simulator/physics/hemt.js';
import { byIdq, DEVICE, modelBench, NEVER, SPREAD, transistor } from './model.js';

const THRESHOLDS = Array.from({ length: 76 }, (_, index) => SPREAD.min + index * 0.02);
const AIMS = [byIdq(3.6e-3, 10), byIdq(0.2, 28)];

function simulated({ threshold }: { threshold: number }) {
  const hemt = new Hemt({ ...hemtParameters(1, 'typical', new Set()), threshold, leakage: 0 });
  return (vgs: number, vds: number) => hemt.currents(vgs, vds).id;
}

/** The worst of each figure over the threshold spread. */
async function survey(part: typeof simulated, point: any, bench = {}, device = DEVICE) {
  const worst = { readings: 0, total: 0, peak: 0, miss: 0 };
  for (const [seed, threshold] of THRESHOLDS.entries()) {
    const model = modelBench({ channel: part({ threshold }), noise: 3e-8, seed, ...bench });
    const { id } = await model.controller.apply(device, point, NEVER);
    worst.readings = Math.max(worst.readings, model.searchReadings());
    worst.total += model.searchReadings();
    worst.peak = Math.max(worst.peak, model.peakCurrent());
    worst.miss = Math.max(worst.miss, Math.abs(id / point.idq - 1));
  }
  return worst;
}

it.each([61, 177, 702])('takes no slope from noise that the zero understated (seed %d)', async (seed) => {
  const channel = simulated({ threshold: THRESHOLDS[seed % THRESHOLDS.length] });
  const model = modelBench({ channel, noise: 2e-6, seed });
  await model.controller.apply(DEVICE, AIMS[0], NEVER);
  expect(model.peakCurrent() / 3.6e-3).toBeLessThan(1.05);
});

describe.each(AIMS)('the search for $idq A', (point: any) => {
  it.each([
    ["the simulator's", simulated],
    ['a thermally limited', (part) => transistor({ ...part, swing: 0.06, gain: 1.5 })],
    ['a square-law', (part) => transistor({ ...part, swing: 0.12, gain: 1, power: 2 })],
    ['a very flat', (part) => transistor({ ...part, swing: 0.3, gain: 0.5 })],
  ])('takes at most 15 readings and does not overshoot on %s part', async (_, part) => {
    const blind = await survey(part, point);
    const hinted = await survey(part, point, {}, { ...DEVICE, threshold: SPREAD });
    for (const { readings, peak, miss } of [blind, hinted]) {
      expect(readings).toBeLessThanOrEqual(15);
      expect(peak).toBeLessThanOrEqual(1.1 * point.idq);
      expect(miss).toBeLessThanOrEqual(point.tolerance);
    }
    expect(hinted.total).toBeLessThan(blind.total);
  });

  it('stays within the ratings on a part twice as steep as physics allows', async () => {
    const { peak, miss } = await survey((part) => transistor({ ...part, swing: 0.03, gain: 2 }), point);
    expect(peak).toBeLessThan(DEVICE.ratings.id);
    expect(miss).toBeLessThanOrEqual(point.tolerance);
  });

  it.each([{ noise: 2e-6 }, { offset: 1e-3 }, { offset: -2e-4 }, { resolution: 5e-4 }])(
    'finds its way with a supply that has %o',
    async (flaw: any) => {
      const { peak, miss } = await survey(simulated, point, flaw);
      expect(peak).toBeLessThanOrEqual(1.1 * point.idq);
      expect(miss).toBeLessThanOrEqual(point.tolerance);
    },
  );

  it.each([-4.7, -4.4, -4.1, -2.1])('is safe on a part at %d V, outside the stated spread', async (threshold) => {
    const model = modelBench({ channel: simulated({ threshold }) });
    const { id } = await model.controller.apply({ ...DEVICE, threshold: SPREAD }, point, NEVER);
    expect(Math.abs(id / point.idq - 1)).toBeLessThanOrEqual(point.tolerance);
    expect(model.peakCurrent()).toBeLessThan(DEVICE.ratings.id / 2);
  });
});

it.each([
  ['never turns on', () => 0, -1.5],
  ['passes more than the aim at pinch-off', (_, vds) => 1e-3 * vds, -5],
])('fails a part that %s, with the gate inside its bounds', async (_, channel, vgs) => {
  const model = modelBench({ channel });
  await expect(model.controller.apply(DEVICE, AIMS[0], NEVER)).rejects.toMatchObject({
    name: 'DeviceFault',
    evidence: { of: 'idq', limit: 3.6e-3 },
    reading: { vgs: expect.closeTo(vgs) },
  });
  expect(model.history.filter((line) => line.vds > 0 && (line.vgs > -1.4999 || line.vgs < -5.0001))).toEqual([]);
  expect(model.controller.live).toBe(false);
});

it('blames the bench for a tolerance finer than the gate supply can set', async () => {
  const model = modelBench({ resolution: 0.02 });
  await expect(model.controller.apply(DEVICE, byIdq(0.2, 28, 1e-4), NEVER)).rejects.toMatchObject({
    name: 'BenchError',
    message: expect.stringMatching(/gate supply's step of 20 mV/),
  });
  expect(model.peakCurrent()).toBeLessThan(DEVICE.ratings.id / 2);
});
