import { describe, expect, it } from 'vitest';
import { ForwardModel } from '../../../drivers/simulator/physics/forward-model.js';
import { absorbedPower, respondToTone } from '../../../drivers/simulator/physics/tone.js';
import { POWER_PATH } from '../../../drivers/simulator/ratings.js';
import { abs, abs2, add, mul, sub } from '../../../harness/rf/complex.js';
import { entryAt } from '../../../harness/rf/network.js';
import { device, grid, IDEAL } from './support.js';

const QUIESCENT = { vgs: -2.6, vds: 28 };
const decibels = (ratio: number) => 10 * Math.log10(ratio);

function sAt(bias, faults: string[] = [], frequencies = Float64Array.of(2e9)) {
  const model = new ForwardModel({ faults });
  model.bias = bias;
  return model.actual(frequencies);
}

const gainAt = (bias, faults?) => decibels(abs2(entryAt(sAt(bias, faults), 0, 1, 0)));

function driven(
  power: number,
  { frequency = 2e9, faults = [] as string[], bias = QUIESCENT, limiter = undefined as any } = {},
) {
  const model = new ForwardModel({ ...IDEAL, faults });
  const response = respondToTone(model, { frequency, power, port: 0 }, { powerPath: POWER_PATH, bias, limiter });
  const [{ a, b }] = response.waves;
  return { ...response, a, b, gain: decibels(abs2(b[1]) / abs2(a[0])) };
}

describe('at DC', () => {
  it('has a threshold that spans the data sheet, by serial number', () => {
    const model = new ForwardModel();
    const thresholds = Array.from({ length: 300 }, (_, index) => {
      model.connect(device(`SN${index}`));
      const { threshold } = model.hemt!.parameters;
      expect(model.hemt!.currents(threshold, 10).id / 3.6e-3).toBeCloseTo(1, 2);
      return threshold;
    });
    expect(Math.min(...thresholds)).toSatisfy((volts) => volts > -3.8 && volts < -3.75);
    expect(Math.max(...thresholds)).toSatisfy((volts) => volts < -2.3 && volts > -2.35);
  });

  it('rises smoothly from pinch-off to full conduction', () => {
    const hemt = new ForwardModel().hemt!;
    const currents = Array.from(grid(-4, 0, 401), (vgs) => hemt.currents(vgs, 10).id);
    expect(currents[0]).toBeLessThan(1e-5);
    expect(currents[400]).toBeGreaterThan(1.5);
    for (let step = 50; step < 401; step++)
      expect(currents[step] / currents[step - 1]).toSatisfy((r) => r > 0.99 && r < 1.4);
  });
});

describe('at 85 degC', () => {
  it('leaks several times as much, turns on earlier, and has less current and gain', () => {
    const [cold, hot] = [25, 85].map((degrees) => {
      const model = new ForwardModel();
      model.hemt!.baseTemperature = degrees;
      model.bias = { vgs: -2, vds: 28 };
      const gain = decibels(abs2(entryAt(model.actual(Float64Array.of(2e9)), 0, 1, 0)));
      const at = (vgs: number, vds: number) => model.hemt!.currents(vgs, vds);
      return { leakage: at(-8, 28).ig, foot: at(-3.2, 10).id, open: at(-2, 10).id, gain };
    });
    expect(hot.leakage / cold.leakage).toSatisfy((ratio) => ratio > 3 && ratio < 8);
    expect(hot.foot).toBeGreaterThan(cold.foot);
    expect(hot.open / cold.open).toSatisfy((ratio) => ratio > 0.8 && ratio < 0.95);
    expect(cold.gain - hot.gain).toSatisfy((loss) => loss > 0.4 && loss < 1.5);
  });
});

describe('at small signals', () => {
  it('has gain that follows its bias', () => {
    expect(gainAt(QUIESCENT)).toSatisfy((gain) => gain > 15 && gain < 18);
    expect(gainAt({ vgs: -3.05, vds: 28 })).toBeLessThan(gainAt(QUIESCENT) - 6);
    expect(gainAt({ vgs: -5, vds: 28 })).toBeLessThan(-15);
    expect(gainAt(QUIESCENT) - gainAt(QUIESCENT, ['low-gain'])).toSatisfy((loss) => loss > 6 && loss < 11);
  });

  it('is passive with no drain voltage', () => {
    const s = sAt({ vgs: -1, vds: 0 }, [], grid(0.1e9, 40e9, 50));
    for (let point = 0; point < 50; point++)
      expect(abs2(entryAt(s, point, 0, 0)) + abs2(entryAt(s, point, 1, 0))).toBeLessThan(1);
  });
});

describe('under drive', () => {
  it('agrees with its own S-parameters at low drive', () => {
    const [{ a, b }, s] = [driven(-70), sAt(QUIESCENT)];
    for (const port of [0, 1]) {
      const linear = add(mul(entryAt(s, 0, port, 0), a[0]), mul(entryAt(s, 0, port, 1), a[1]));
      expect(abs(sub(b[port], linear)) / abs(linear)).toBeLessThan(1e-5);
    }
  });

  it('compresses, and draws more current', () => {
    const steps = [-30, -15, -9, -3].map((power) => driven(power));
    for (const [index, step] of steps.slice(1).entries()) {
      expect(step.gain).toBeLessThan(steps[index].gain);
      expect(step.currents!.id).toBeGreaterThan(steps[index].currents!.id);
    }
    expect(steps[0].gain - steps[3].gain).toBeGreaterThan(3);
    expect(driven(3).currents!.ig).toBeGreaterThan(1e-3);
  });

  it('makes harmonics that grow by their order', () => {
    const [low, high] = [driven(-45), driven(-35)];
    for (const order of [2, 3]) {
      expect(decibels(abs2(high.waves[order - 1].b[1]) / abs2(low.waves[order - 1].b[1]))).toBeCloseTo(10 * order, 1);
    }
  });

  it.each([0.5e9, 2e9, 6e9])('never gives out more than it takes in, at %d Hz', (frequency) => {
    for (const bias of [QUIESCENT, { vgs: -5, vds: 28 }, { vgs: -2, vds: 5 }]) {
      for (const power of [-10, 8]) {
        const response = driven(power, { frequency, bias });
        const supplied = bias.vds * response.currents!.id + bias.vgs * response.currents!.ig;
        expect(supplied + absorbedPower(response, 0) + absorbedPower(response, 1)).toBeGreaterThan(0);
      }
    }
  });

  it('saturates early with early-compression, and is otherwise the same', () => {
    const faults = ['early-compression'];
    expect(driven(-40, { faults }).gain).toBeCloseTo(driven(-40).gain, 3);
    expect(driven(-3).gain - driven(-3, { faults }).gain).toBeGreaterThan(3.5);
  });

  it('can be replaced by a limiter with a closed form', () => {
    const { a, b } = driven(-8, { limiter: { gain: 15, saturatedPower: 8 } });
    const linear = abs2(a[0]) * 10 ** 1.5;
    expect(abs2(b[1])).toBeCloseTo(linear / (1 + linear / 8), 10);
  });
});
