import { describe, expect, it } from 'vitest';
import { byIdq, byVgs, DEVICE, modelBench, NEVER, SPREAD, transistor } from './model.js';

const HINTED = { ...DEVICE, threshold: SPREAD };
const highestDrain = ({ history }) => Math.max(0, ...history.map(({ vds }) => vds));
const limitsOf = (model) => model.commands.flatMap((each) => /^drain limit (.*)/.exec(each)?.[1] ?? []).map(Number);

describe('an inexact ammeter', () => {
  it.each([-6e-3, 6e-3])('has its offset of %d A taken off, so that a leak shows as it is', async (offset) => {
    const model = modelBench({ offset, channel: (_, vds) => vds / 4000 });
    const { id, uncertainty } = await model.controller.apply(DEVICE, byVgs(-8, 28), NEVER);
    expect(Math.abs(id - 7.07e-3)).toBeLessThan(uncertainty!.id);
    expect(uncertainty!.id).toBeLessThan(1e-4);
  });

  it.each([{ step: 1e-3 }, { noise: 1e-3 }, { step: 1e-3, noise: 3e-4, offset: 4e-3 }])(
    'causes no overshoot and no miss on a steep part, with %o',
    async (flaws) => {
      for (let seed = 0; seed < 30; seed++) {
        const channel = transistor({ threshold: -3.7 + 0.045 * seed, swing: 0.07, gain: 7 });
        const model = modelBench({ ...flaws, seed, channel });
        await model.controller.apply(HINTED, byIdq(0.25), NEVER);
        expect(model.peakCurrent() / 0.25).toBeLessThan(1.05);
        expect(Math.abs(model.terminals().id / 0.25 - 1)).toBeLessThan(0.02);
      }
    },
  );

  it.each([
    ['steps that its driver knows', { traits: { resolution: 1e-3 } }, /steps of 1 mA.*3.6 mA to within 2 %/],
    ['noise that the zero shows', { noise: 3e-4 }, /of noise.*source-measure unit/],
  ])('is refused, before the drain rises, for %s', async (_, flaws, message) => {
    const model = modelBench(flaws);
    const refusal = { name: 'BenchError', message: expect.stringMatching(message) };
    await expect(model.controller.apply(DEVICE, byIdq(3.6e-3, 10), NEVER)).rejects.toMatchObject(refusal);
    expect(highestDrain(model)).toBe(0);
  });

  it('is blamed, and not the part, for steps that only the search shows', async () => {
    const applying = modelBench({ step: 1e-3 }).controller.apply(DEVICE, byIdq(3.6e-3, 10), NEVER);
    await expect(applying).rejects.toMatchObject({
      name: 'BenchError',
      message: expect.stringMatching(/steps of 1 mA/),
    });
  });

  it('may not judge a limit that is within its step', async () => {
    const { controller } = modelBench({ traits: { resolution: 1e-3 } });
    const problems = (max: number) => controller.problemsWith(DEVICE, byVgs(-8, 28), { id: [{ max }] });
    expect(await problems(1e-3)).toMatchObject([{ cause: expect.stringContaining('a limit of 1 mA on id') }]);
    expect(await problems(3.6e-3)).toEqual([]);
  });
});

describe("the drain supply's limit", () => {
  it.each([
    ['an Idq', byIdq(0.1), {}, 0.152],
    ['a stated limit', { ...byVgs(-8, 28), limit: 5e-3 }, {}, 5e-3],
    ['a check at a pinched point', byVgs(-8, 28), { id: [{ max: 4e-3 }] }, 0.016],
    ['the dissipation', byVgs(-3, 32), {}, 14 / 32],
  ])('follows %s', async (_, point, needs, limit) => {
    const model = modelBench();
    await model.controller.apply(DEVICE, point, NEVER, needs);
    expect(limitsOf(model)).toEqual([0.01, expect.closeTo(limit, 6)]);
  });

  it('rises under drive only by the RF power that leaves the device', async () => {
    const model = modelBench();
    const device = { ...DEVICE, ratings: { ...DEVICE.ratings, id: 1.2 } };
    await model.controller.apply(device, byIdq(0.2), NEVER, { driven: true });
    await model.controller.setRf(true);
    model.controller.creditRf(7);
    await model.controller.watch(async () => 1, NEVER);
    expect(limitsOf(model)).toEqual([0.024, 0.5, 0.75]);
  });

  it('never allows the rated dissipation on the way between a high voltage and a high current', async () => {
    const model = modelBench();
    const device = { ...DEVICE, ratings: { ...DEVICE.ratings, vdsPinched: 84 } };
    let offered = 0;
    model.hooks.before = () => void (offered = Math.max(offered, model.state.drain.limit * model.state.drain.volts));
    for (const point of [byIdq(0.3), byVgs(-8, 84), byIdq(0.3), byVgs(-8, 84), byVgs(-2.7, 20)]) {
      await model.controller.apply(device, point, NEVER);
    }
    expect(offered).toBeLessThanOrEqual(14);
    expect(model.history.filter(({ vgs, vds }) => vds > 32 && vgs > -4.999)).toEqual([]);
  });

  it('is refused below the least that the supply takes', async () => {
    const { controller } = modelBench({ traits: { leastLimit: 0.02 } });
    await expect(controller.apply(DEVICE, { ...byVgs(-8, 28), limit: 5e-3 }, NEVER)).rejects.toThrow(
      /least limit is 20 mA/,
    );
    expect((await controller.apply(DEVICE, byIdq(0.2), NEVER)).id).toBeCloseTo(0.2, 2);
  });
});

describe('a drifting part', () => {
  async function drifting(point) {
    const part = { gain: 1 };
    const channel = transistor();
    const model = modelBench({ channel: (vgs, vds) => part.gain * channel(vgs, vds) });
    await model.controller.apply(DEVICE, point, NEVER, { sweepSeconds: 0.1 });
    /** Watches for so many readings, each of which finds the gain changed by `factor`. */
    const sweep = async (readings: number, factor: number) => {
      await model.controller.setRf(true);
      const work = new Promise<void>((resolve) => {
        model.hooks.before = (command) => {
          if (command === 'drain?' && readings-- > 0) part.gain *= factor;
          if (readings === 0) resolve();
        };
      });
      await model.controller.watch(() => work, NEVER);
      await model.controller.setRf(false);
      return model.controller.swept(NEVER);
    };
    return { ...model, part, sweep };
  }

  it('is trimmed after the dwell, unless the point says not to', async () => {
    for (const [trim, id] of [
      [undefined, 0.2],
      [false, 0.16],
    ]) {
      const { controller, part } = await drifting({ ...byIdq(0.2), trim });
      part.gain = 0.8;
      expect((await controller.read(NEVER)).id / Number(id)).toSatisfy((share) => Math.abs(share - 1) < 0.02);
    }
  });

  it('is held through a sweep in which it would move by 10 %', async () => {
    const { swept } = await (await drifting(byIdq(0.2))).sweep(20, 1.005);
    expect(swept!.id.least).toBeGreaterThan(0.196);
    expect(swept!.id.most).toBeLessThan(0.204);
  });

  it('shows how far it went in a sweep at a set gate voltage', async () => {
    const { swept } = await (await drifting(byVgs(-2.75, 28))).sweep(10, 1.005);
    expect(swept!.id.most / swept!.idBefore).toBeCloseTo(1.05, 2);
  });

  it.each([byIdq(0.2), byVgs(-2.75, 28)])('is named as oscillating when RF makes it jump at %o', async (point) => {
    await expect((await drifting(point)).sweep(1, 1.3)).rejects.toMatchObject({ evidence: { of: 'oscillation' } });
  });
});

describe('a bleed resistor across the drain', () => {
  const part = transistor();
  const benchWith = (beside: (vds: number) => number, flaws = {}) =>
    modelBench({ ...flaws, channel: (vgs, vds) => part(vgs, vds) + beside(vds) });
  const warningsOf = ({ events }) => events.flatMap(({ text }) => text ?? []);

  it.each([
    [0.2, 28, 4000, {}],
    [0.2, 28, 1000, { step: 1e-3, offset: 4e-3, resistance: 1 }],
    [0.2, 28, 2000, { noise: 3e-4 }],
    [0.02, 28, 2000, {}],
    [3.6e-3, 10, 10e3, {}],
  ])('is not counted in an Idq of %d A at %d V, with %d ohm and %o', async (idq, vds, ohms, flaws) => {
    const model = benchWith((volts) => volts / ohms, flaws);
    for (let times = 0; times < 2; times++) {
      const { id } = await model.controller.apply(DEVICE, byIdq(idq, vds), NEVER);
      const truth = model.terminals();
      expect(Math.abs(part(truth.vgs, truth.vds) / idq - 1)).toBeLessThan(0.02);
      expect(Math.abs(id / idq - 1)).toBeLessThan(0.02);
      expect(truth.vds).toBeCloseTo(vds, 1);
    }
    expect(warningsOf(model)).toEqual([expect.stringContaining('not counted at an Idq')]);
  });

  it("still counts as leakage, since it may be the part's", async () => {
    const { controller } = benchWith((vds) => vds / 4000);
    await controller.apply(DEVICE, byIdq(0.2), NEVER);
    expect((await controller.apply(DEVICE, byVgs(-8, 28), NEVER)).id).toBeGreaterThan(7e-3);
  });

  it('is not seen in a leak that grows faster than the voltage', async () => {
    const model = benchWith((vds) => 0.01 * (vds / 28) ** 2);
    await model.controller.apply(DEVICE, byIdq(0.2), NEVER);
    expect(Math.abs(model.terminals().id / 0.2 - 1)).toBeLessThan(0.02);
    expect(warningsOf(model)).toEqual([]);
  });

  it('does not excuse a part that takes its whole Idq while pinched off', async () => {
    const applying = benchWith((vds) => vds / 2000).controller.apply(DEVICE, byIdq(3.6e-3, 10), NEVER);
    await expect(applying).rejects.toMatchObject({ evidence: { of: 'idq' }, message: expect.stringMatching(/bleed/) });
  });

  it.each([byIdq(0.2), byVgs(1, 10)])('is not taken for a part in an empty socket, at %o', async (point) => {
    const model = modelBench({ channel: (_, vds) => vds / 2000, leakage: 0 });
    const device = { ...HINTED, ratings: { ...DEVICE.ratings, vgsMax: 2 } };
    await expect(model.controller.apply(device, point, NEVER)).rejects.toMatchObject({ name: 'ContactFault' });
  });
});

describe('an empty socket', () => {
  const ABSOLUTE = { ...DEVICE, ratings: { ...DEVICE.ratings, vgsMax: 2 } };

  it.each([
    [ABSOLUTE, byIdq(0.2), -0.5],
    [{ ...ABSOLUTE, threshold: SPREAD }, byIdq(0.2), -1.3],
    [{ ...ABSOLUTE, threshold: SPREAD }, byVgs(1, 10), -0.8],
  ])('is a contact fault, found far below the highest gate voltage (%#)', async (device, point, highest) => {
    const model = modelBench({ channel: () => 0, leakage: 0 });
    await expect(model.controller.apply(device, point, NEVER)).rejects.toMatchObject({ name: 'ContactFault' });
    expect(Math.max(...model.history.filter(({ vds }) => vds > 0).map(({ vgs }) => vgs))).toBeLessThan(highest + 1e-3);
  });
});
