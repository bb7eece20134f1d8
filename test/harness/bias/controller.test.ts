import { describe, expect, it } from 'vitest';
import { Aborted, BenchError } from '../../../harness/base/errors.js';
import { UnsafeBench } from '../../../harness/bench/bench.js';
import { byIdq, byVgs, DEVICE, modelBench, NEVER, transistor } from './model.js';

const untilAborted = (signal: AbortSignal) =>
  new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
const failing = (pattern: RegExp) => (command: string) => {
  if (pattern.test(command)) throw new BenchError('no answer');
};

async function biased(options = {}) {
  const model = modelBench(options);
  await model.controller.apply(DEVICE, byIdq(0.2), NEVER);
  await model.controller.setRf(true);
  model.commands.length = 0;
  return model;
}

describe('power-up', () => {
  it('sets limits, takes zeros, holds the gate, proves pinch-off at low voltage and current, and then ramps', async () => {
    const model = modelBench();
    await model.controller.apply(DEVICE, byVgs(-5, 28), NEVER);
    expect(model.settings().slice(0, 9)).toEqual([
      ...['gate limit 0.004', 'drain limit 0.01', 'gate 0 V', 'gate on', 'gate -5 V'],
      ...['drain 0 V', 'drain on', 'drain 1.5 V', 'drain limit 0.05'],
    ]);
    expect(model.commands.indexOf('gate?')).toBeLessThan(model.commands.indexOf('drain 1.5 V'));
    const rises = model.history.slice(1).map(({ vds }, index) => vds - model.history[index].vds);
    expect(Math.max(...rises)).toBeLessThanOrEqual(8);
    expect(model.terminals().vds).toBeCloseTo(28);
  });

  it.each([
    ['an open gate', (_, vds) => vds / 2],
    ['a channel that only nearly closes', (_, vds) => vds / 200],
  ])('stops at the proof with %s', async (_, channel) => {
    const model = modelBench({ channel });
    await expect(model.controller.apply(DEVICE, byIdq(0.2), NEVER)).rejects.toMatchObject({
      evidence: { of: 'pinch_off' },
    });
    expect(Math.max(...model.history.map(({ vds }) => vds))).toBeLessThan(1.51);
    expect(model.peakCurrent()).toBeLessThanOrEqual(0.01);
  });

  it.each([
    [{ state: 'limited', voltage: -1, current: -4e-3 }, 'DeviceFault'],
    [{ voltage: -2 }, 'BenchError'],
    [{ voltage: 5 }, 'BenchError'],
    [{ voltage: NaN }, 'BenchError'],
    [{ current: 9.91e37 }, 'BenchError'],
    [{ state: 'tripped' }, 'BenchError'],
  ])('never raises the drain when the gate reads %o', async (gate, name) => {
    const model = modelBench();
    model.hooks.reading = { gate };
    await expect(model.controller.apply(DEVICE, byIdq(0.2), NEVER)).rejects.toMatchObject({ name });
    expect(model.history.filter(({ vds }) => vds > 0)).toEqual([]);
  });

  it('is abandoned in order at any command, by an abort or by makeSafe', async () => {
    const whole = modelBench();
    await whole.controller.apply(DEVICE, byIdq(0.2), NEVER);
    for (let at = 1; at <= whole.commands.length; at++) {
      const [model, stop] = [modelBench(), new AbortController()];
      model.hooks.before = () => {
        if (model.commands.length !== at) return;
        queueMicrotask(() => (at % 2 ? stop.abort(new Aborted()) : void model.controller.makeSafe()));
      };
      await expect(model.controller.apply(DEVICE, byIdq(0.2), stop.signal)).rejects.toThrow(/Aborted|powered down/);
      expect(model.history.filter(({ vgs, vds }) => vds > 0 && vgs > -1.5)).toEqual([]);
      expect(model.state).toMatchObject({ gate: { on: false }, drain: { on: false } });
    }
  });
});

describe('moving between points', () => {
  it('takes a step or two to each neighbour of an I-V grid, in either order', async () => {
    const [gates, drains] = [
      [-3.1, -3.05, -3, -2.95, -2.9, -2.85, -2.8],
      [1, 2, 3, 4, 6, 8, 10, 12, 14, 16],
    ];
    for (const grid of [
      gates.flatMap((vgs) => drains.map((vds) => byVgs(vgs, vds))),
      drains.flatMap((vds) => gates.map((vgs) => byVgs(vgs, vds))),
    ]) {
      const model = modelBench();
      for (const point of grid) {
        const reading = await model.controller.apply(DEVICE, point, NEVER);
        expect(reading).toMatchObject({ vgs: expect.closeTo(point['vgs']), vds: expect.closeTo(point.vds) });
      }
      expect(model.commands.filter((command) => command === 'drain?').length).toBeLessThan(1.6 * grid.length);
    }
  });

  it.each([
    ['current', [byVgs(-1.5, 10)], 'id'],
    ['current, from a low drain voltage', [byVgs(-1.6, 0), byVgs(-1.6, 0.5), byVgs(-1.6, 8)], 'id'],
    ['dissipation', [byVgs(-2.25, 25), byVgs(-2.25, 32)], 'dissipation'],
  ])('trips on %s as it reaches the rating, without jumping past it', async (_, points, of) => {
    const channel = transistor();
    const model = modelBench({ channel });
    const moving = (async () => {
      for (const point of points) await model.controller.apply(DEVICE, point, NEVER);
    })();
    await expect(moving).rejects.toMatchObject({ name: 'DeviceFault', evidence: { of } });
    // Up to the supply's setting, a capacitor would feed whatever the channel asks for.
    const asked = model.history.map(({ vgs, supplied }) => channel(vgs, supplied) / Math.min(0.5, 14 / supplied));
    expect(Math.max(...asked)).toBeLessThan(1.05);
    expect(model.controller.live).toBe(false);
  });

  it('searches from pinch-off, not from the leakage test below it', async () => {
    const model = modelBench({ channel: transistor({ threshold: -2.3 }) });
    await model.controller.apply(DEVICE, byVgs(-8, 28), NEVER);
    await model.controller.apply(DEVICE, byIdq(3.6e-3, 10), NEVER);
    expect(model.searchReadings()).toBeLessThanOrEqual(15);
  });

  it('switches RF off before it moves', async () => {
    const model = await biased();
    await model.controller.apply(DEVICE, byIdq(0.1), NEVER);
    expect(model.settings()[0]).toBe('rf off');
  });

  it.each([byIdq(0.3, 28), byVgs(-2.6, 28), byVgs(-2.4, 1)])(
    'makes up for the drop in the leads at %o',
    async (point) => {
      const model = modelBench({ resistance: 4 });
      const reading = await model.controller.apply(DEVICE, point, NEVER);
      expect(Math.abs(model.terminals().vds - point.vds)).toBeLessThan(0.01);
      expect(reading.vds).toBeCloseTo(model.terminals().vds, 3);
    },
  );

  it('never sets the supply above the rating to do so, nor measures at a voltage that falls short', async () => {
    const model = modelBench({ resistance: 10 });
    await expect(model.controller.apply(DEVICE, byIdq(0.3, 31), NEVER)).rejects.toThrow(
      /31 V on the drain takes 3[34]/,
    );
    expect(Math.max(...model.history.map((line) => line.vds))).toBeLessThanOrEqual(32.0001);
  });

  it('follows the drop when drive changes the current', async () => {
    let driven = 1;
    const channel = transistor();
    const model = modelBench({ resistance: 4, channel: (vgs, vds) => driven * channel(vgs, vds) });
    await model.controller.apply(DEVICE, byIdq(0.1), NEVER, { driven: true });
    await model.controller.setRf(true);
    driven = 4;
    expect((await model.controller.read(NEVER)).vds).toBeCloseTo(28, 1);
  });

  it('never raises the drain when leakage through the gate resistor lifts the gate', async () => {
    const model = modelBench({ gateResistance: 2000, leakage: 2e-3 });
    await expect(model.controller.apply(DEVICE, byIdq(0.2), NEVER)).rejects.toMatchObject({ evidence: { of: 'vgs' } });
    expect(model.history.filter(({ vds }) => vds > 0)).toEqual([]);
  });
});

describe('a watch', () => {
  it('ends with a reading that starts after the work', async () => {
    const model = await biased();
    const work = async () => void (model.hooks.reading = { drain: { state: 'limited', voltage: 0.1, current: 0.5 } });
    await expect(model.controller.watch(work, NEVER)).rejects.toMatchObject({ reading: { limited: 'drain' } });
  });

  it.each([
    [{ drain: { current: 0.51 } }, { evidence: { of: 'oscillation' } }],
    [{ gate: { current: -5e-3 } }, { evidence: { of: 'ig', value: 5e-3 } }],
    [{ gate: { state: 'off' } }, { name: 'BenchError' }],
    [{ gate: { voltage: -2.5 } }, { name: 'BenchError' }],
  ])('aborts the work and powers down on %o', async (reading, error) => {
    const model = await biased();
    let stopped = false;
    const watching = model.controller.watch((signal) => untilAborted(signal).finally(() => (stopped = true)), NEVER);
    model.hooks.reading = reading;
    await expect(watching).rejects.toMatchObject(error);
    expect([stopped, model.controller.live]).toEqual([true, false]);
  });

  it('takes no reading during work that is quick, when asked to watch only if it is slow', async () => {
    const model = await biased();
    expect(await model.controller.watch(async () => 1, NEVER, { onlyIfSlow: true })).toBe(1);
    expect(model.commands).toEqual([]);
  });

  it('counts no current as heat that RF still drove when the reading began', async () => {
    const model = modelBench();
    await model.controller.apply({ ...DEVICE, ratings: { ...DEVICE.ratings, dissipation: 8 } }, byIdq(0.2), NEVER, {
      driven: true,
    });
    await model.controller.setRf(true);
    model.controller.creditRf(6);
    model.hooks.reading = { drain: { current: 0.45 } };
    model.hooks.before = (command) => (command === 'drain?' ? model.controller.setRf(false) : undefined);
    expect((await model.controller.read(NEVER)).id).toBe(0.45);
    await expect(model.controller.read(NEVER)).rejects.toMatchObject({ evidence: { of: 'dissipation' } });
  });

  it('refuses to vouch for a bias that is not there', async () => {
    const model = await biased();
    await model.controller.makeSafe();
    await expect(model.controller.watch(async () => 1, NEVER)).rejects.toThrow('No bias is applied');
  });
});

describe('power-down', () => {
  it('goes RF, gate, drain, measurement, gate off, and costs nothing the second time', async () => {
    const model = await biased();
    await Promise.all([model.controller.makeSafe(), model.controller.makeSafe()]);
    await model.controller.makeSafe();
    expect(model.commands).toEqual(['rf off', 'gate -5 V', 'drain 0 V', 'drain?', 'drain?', 'drain off', 'gate off']);
    expect(model.events.filter(({ type }) => type === 'live')).toMatchObject([{ live: true }, { live: false }]);
  });

  it('lets the drain wait for nothing once the gate has tripped', async () => {
    const model = await biased();
    let release = () => {};
    const drainDown = new Promise<void>((resolve) => (release = resolve));
    let ticks = 0;
    model.hooks.reading = { gate: { state: 'limited', voltage: -1 } };
    model.hooks.before = (command) => {
      if (command === 'rf off') setImmediate(() => ticks++);
      if (command === 'drain 0 V' && ticks === 0) release();
      return /^(rf off|gate -5)/.test(command) ? drainDown : undefined;
    };
    await expect(model.controller.read(NEVER)).rejects.toMatchObject({ evidence: { of: 'ig' } });
    expect(model.settings().slice(0, 3)).toEqual(['rf off', 'drain 0 V', 'gate -5 V']);
  });

  it.each([/^rf/, /^gate/])('takes the drain down although %s fails, and says what may be on', async (pattern) => {
    const model = await biased();
    model.hooks.before = failing(pattern);
    await expect(model.controller.makeSafe()).rejects.toMatchObject({
      name: 'BenchError',
      message: expect.stringMatching(/by hand/),
    });
    expect(model.state.drain).toMatchObject({ on: false, volts: 0 });
    expect(model.controller.live).toBe(true);
  });

  it.each([
    ['does not answer', { before: failing(/^drain/) }],
    ['stays charged', { reading: { drain: { voltage: 12 } } }],
    ['reads nothing', { reading: { drain: { voltage: NaN } } }],
    ['reads zero behind an open relay', { reading: { drain: { state: 'tripped', voltage: 0 } } }],
  ])('keeps the gate pinched off and warns loudly when the drain %s', async (_, hooks) => {
    const model = await biased();
    Object.assign(model.hooks, hooks);
    await expect(model.controller.makeSafe()).rejects.toThrow(UnsafeBench);
    expect(model.state.gate).toMatchObject({ on: true, volts: expect.closeTo(-5) });
    expect(model.events.at(-1)).toMatchObject({ level: 'danger', text: expect.stringMatching(/^DO NOT TOUCH/) });
    await expect(model.controller.apply(DEVICE, byIdq(0.2), NEVER)).rejects.toThrow(UnsafeBench);
  });

  it('does not take one low reading for a discharge', async () => {
    const model = await biased();
    const voltages = [20, 0, 15, 8, 0.1, 0];
    model.hooks.before = (command) => {
      if (command === 'drain?') model.hooks.reading = { drain: { voltage: voltages.shift() } };
    };
    await model.controller.makeSafe();
    expect(voltages).toEqual([]);
  });

  it('turns a device fault into a bench fault if the bench cannot then be made safe', async () => {
    const model = await biased();
    model.hooks.reading = { drain: { current: 0.6 } };
    model.hooks.before = failing(/^gate off/);
    await expect(model.controller.read(NEVER)).rejects.toMatchObject({ name: 'BenchError' });
  });
});
