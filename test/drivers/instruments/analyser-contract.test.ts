// What every analyser's driver must do, against the simulator's side of its dialect.
import { describe, expect, it } from 'vitest';
import { analyserCapabilities } from '../../../drivers/catalogue.js';
import { openAnalyser } from '../../../drivers/index.js';
import { Aborted, BenchError } from '../../../harness/base/errors.js';
import { entryTrace } from '../../../harness/rf/network.js';
import { traceFrom } from '../../../harness/rf/trace.js';
import { analyserBench, SHORT, TOLERANCE } from '../support/analyser.js';
import { driversOf, everyWay, furthestApart, sweepOf } from '../support/bench.js';
import { someLeftovers } from '../support/leftovers.js';
import { linkTo } from '../support/serving.js';

const SWEEPS = {
  linear: sweepOf('linear', [[1e9, 6e9, 51]]),
  log: sweepOf('log', [[1e8, 6e9, 13]], { power: -15, averages: 3 }),
  segmented: sweepOf(
    'segmented',
    [
      [5e8, 1e9, 6],
      [2.4e9, 2.4e9, 1],
      [3e9, 5e9, 9],
    ],
    { averages: 2 },
  ),
};
const TRIGGER = /MODE SING|INIT1:IMM|TRIG:SING|SING;|FIN\?/;

const bench = (driver: string, options = {}, config = {}) =>
  analyserBench(driver, someLeftovers(driver), options, config);

describe.each(everyWay('analyser'))('$driver over $protocol', ({ driver, protocol }) => {
  it('gives the raw sweep of each type that it declares, and its switch terms', async () => {
    const { vna, can, model, expectRaw, simulator } = await bench(driver, { protocol });
    await vna.setRf(false);
    for (const [type, sweep] of Object.entries(SWEEPS)) {
      if (!can.sweepTypes.includes(type as any)) {
        await expect(vna.configure(sweep, 2)).rejects.toThrow(`no ${type} sweep`);
        continue;
      }
      await vna.configure(sweep, 2);
      if (can.rfOff) expect(simulator.truth.terminals().rf).toBe(false);
      await vna.setRf(true);
      expect(vna.switchTerms !== undefined).toBe(can.switchTerms);
      if (vna.switchTerms) {
        const [found, truth] = [await vna.switchTerms(), model.switchTerms(sweep.frequencies)];
        expect(furthestApart(found.forward, truth.forward)).toBeLessThan(TOLERANCE);
        expect(furthestApart(found.reverse, truth.reverse)).toBeLessThan(TOLERANCE);
      }
      expectRaw(await vna.sweep(), sweep);
      await vna.setRf(false);
      if (can.rfOff) expect(simulator.truth.terminals().rf).toBe(false);
    }
    expect(simulator.truth.highestLevel()).toBe(can.sweepTypes.includes('log') ? -15 : -20);
  });

  it('switches RF off while a sweep is outstanding, and sweeps again afterwards', async () => {
    const { vna, can, simulator, expectRaw } = await bench(driver, { protocol });
    await vna.configure(SHORT, 2);
    for (const abortFirst of [false, true]) {
      await vna.setRf(true);
      const [stop, stalled] = [
        new AbortController(),
        simulator.inject({ kind: 'stall', at: 0, match: /OPC\?|IDEN|FIN\?/ }),
      ];
      const sweeping = vna.sweep(stop.signal).catch((error) => error);
      await stalled;
      const waiting = vna.setRf(true).catch((error) => error);
      if (abortFirst) stop.abort(new Aborted());
      await vna.setRf(false);
      expect(await sweeping).toBeInstanceOf(abortFirst ? Aborted : BenchError);
      expect(await waiting).toBeInstanceOf(BenchError);
      if (can.rfOff) expect(simulator.truth.terminals().rf).toBe(false);
    }
    await vna.setRf(true);
    expectRaw(await vna.sweep(), SHORT);
  });
});

describe.each(driversOf('analyser'))('%s', (driver) => {
  it('only asks who is there when it opens, and measures any number of ports that it declares', async () => {
    const { vna, can, expectRaw, greeting } = await bench(driver);
    expect(greeting.join()).toMatch(/^(\*IDN\?(,\*CLS)?|OUTPIDEN;,OUTPERRO;)$/);
    await vna.setRf(true);
    for (const ports of new Set([1, can.maxPorts, 2])) {
      await vna.configure(SHORT, ports);
      expectRaw(await vna.sweep(), SHORT, ports);
    }
    await expect(vna.configure(SHORT, can.maxPorts + 1)).rejects.toThrow(/ports/);
  });

  it('sends only the settings that changed, and all of them after a lost connection', async () => {
    const { vna, sentBy, simulator, expectRaw } = await bench(driver);
    const configure = async (more) => (await sentBy(() => vna.configure({ ...SWEEPS.linear, ...more }, 2))).join();
    await configure({});
    expect(await configure({})).not.toMatch(/-20|000000000/);
    expect(await configure({ power: -17 })).toMatch(/^(?!.*000000000).*-17/);
    await vna.setRf(true);
    void simulator.inject({ kind: 'drop', at: 0, match: TRIGGER });
    await expect(vna.sweep()).rejects.toThrow(BenchError);
    expect((await sentBy(async () => expectRaw(await vna.sweep(), SWEEPS.linear))).join()).toContain('-17');
  });

  it('never gives wrong data, whichever exchange of a sweep is answered with nonsense', async () => {
    const { vna, sentBy, simulator, expectRaw } = await bench(driver);
    await vna.configure(SHORT, 1);
    await vna.setRf(true);
    await vna.sweep();
    const messages = await sentBy(() => vna.sweep());
    for (const [at, message] of messages.entries()) {
      if (!/\?|OUTP[A-Z]/.test(message)) continue;
      void simulator.inject({ kind: 'garbage', at, reply: '#141234' });
      await expect(vna.sweep(), message).rejects.toThrow(BenchError);
      expectRaw(await vna.sweep(), SHORT, 1);
    }
  });

  it('gives data at the cable ends when asked for its own correction', async () => {
    const { vna, model } = await bench(driver, {}, { corrected: true });
    await vna.configure(SHORT, 2);
    await vna.setRf(true);
    const truth = Array.from(SHORT.frequencies, model.atCableEnds(2))
      .flat(2)
      .flatMap(({ re, im }) => [re, im]);
    expect(furthestApart((await vna.sweep()).s, truth)).toBeLessThan(TOLERANCE);
    if (vna.switchTerms) expect((await vna.switchTerms()).forward).toEqual(new Float64Array(10));
  });

  it('reads waves and their harmonics, if it declares so, and goes back to its sweep', async () => {
    const { vna, can, simulator, expectRaw } = await bench(driver);
    expect(vna.waves !== undefined).toBe(can.waves);
    if (!vna.waves) return;
    await vna.configure(SHORT, 2);
    await vna.setRf(true);
    for (const sourcePort of [0, 1, null]) {
      const waves = await vna.waves({ frequency: 2e9, power: -20, sourcePort, harmonics: 3, ifBandwidth: 1000 });
      const received = simulator.truth.tone()!.received.slice(0, 3);
      expect([...waves.frequencies]).toEqual([2e9, 4e9, 6e9]);
      expect(Math.hypot(waves.a1[0], waves.a1[1], waves.a2[0], waves.a2[1]) > 1e-4).toBe(sourcePort !== null);
      for (const [wave, port] of ['a1', 'b1', 'a2', 'b2'].map((name) => [name[0], Number(name[1])] as const)) {
        const truth = traceFrom(3, (harmonic) => received[harmonic][wave][port - 1]);
        const found = waves[`${wave}${port}`];
        // The receivers of a ZNB's driving port cannot leave its source.
        const heard = driver === 'rohde-schwarz-znb' && port - 1 === sourcePort ? 2 : 6;
        expect(furthestApart(found.slice(0, heard), truth.slice(0, heard))).toBeLessThan(1e-9);
        expect(found.slice(heard).every(Number.isNaN)).toBe(true);
      }
    }
    expectRaw(await vna.sweep(), SHORT);
  });

  it('takes a calibration under any name, if it declares so, and still gives raw data', async () => {
    const { vna, can, expectRaw, open, sentBy } = await bench(driver);
    expect(vna.loadCalibration !== undefined).toBe(can.loadsCalibration);
    if (!vna.loadCalibration) return;
    const flat = (re: number) => traceFrom(5, () => ({ re, im: 0 }));
    const direction = (directivity, reflectionTracking, transmissionTracking) => ({
      ...{ sourceMatch: flat(0), loadMatch: flat(0), isolation: flat(0), directivity: flat(directivity) },
      ...{ reflectionTracking: flat(reflectionTracking), transmissionTracking: flat(transmissionTracking) },
    });
    const terms = { forward: direction(0.1, 2, 4), reverse: direction(0.2, 5, 8) };
    await vna.configure(SHORT, 2);
    await vna.setRf(true);
    expect((await sentBy(() => vna.loadCalibration!("x';*RST;'\n", terms))).join()).not.toContain('*RST');

    const own = await open(openAnalyser, 'vna', { corrected: true });
    await own.configure(SHORT, 2);
    const [corrected, raw] = [await own.sweep(), await vna.sweep()];
    expectRaw(raw, SHORT);
    for (const [row, column, offset, tracking] of [
      [0, 0, 0.1, 2],
      [1, 0, 0, 4],
      [0, 1, 0, 8],
      [1, 1, 0.2, 5],
    ]) {
      const expected = entryTrace(raw, row, column).map(
        (value, index) => (value - (index % 2 ? 0 : offset)) / tracking,
      );
      expect(furthestApart(entryTrace(corrected, row, column), expected)).toBeLessThan(1e-6);
    }
    await vna.loadCalibration("x';*RST;'\n", terms);
    terms.forward.directivity[0] = NaN;
    await expect(vna.loadCalibration('x', terms)).rejects.toThrow(/finite/);
  });
});

describe.each(['keysight-pna', 'keysight-ena', 'rohde-schwarz-znb'])(
  '%s, with someone at its front panel',
  (driver) => {
    it.each(['SOUR1:POW -3', 'SENS1:FREQ:STOP 3e9', 'OUTP OFF', 'FORM:BORD NORM'])(
      'rejects a sweep after %s, and puts it right',
      async (command) => {
        const { vna, expectRaw } = await bench(driver);
        await vna.configure(SHORT, 2);
        await vna.setRf(true);
        const meddle = () => linkTo(vna.config.resource).query(`${command};*OPC?`);
        await meddle();
        await expect(vna.sweep()).rejects.toThrow(/is not in force/);
        await vna.configure(SHORT, 2);
        await meddle();
        await vna.configure(SHORT, 2);
        await vna.setRf(true);
        expectRaw(await vna.sweep(), SHORT);
      },
    );

    it("passes on the instrument's own words for a setting that it refuses", async () => {
      const { vna } = await bench(driver);
      await expect(vna.configure({ ...SHORT, power: 90 }, 2)).rejects.toThrow(/-222, Data out of range/);
    });
  },
);

it('says beforehand what an 8510C cannot sweep', async () => {
  const { objection } = await analyserCapabilities({ role: 'vna', driver: 'hp-8510c', resource: 'GPIB0::16' });
  const linear = (points) => objection!(sweepOf('linear', [[1e9, 2e9, points]]));
  expect([792, 793, 801].map((points) => linear(points) !== undefined)).toEqual([false, true, false]);
  const spots = Array.from({ length: 31 }, (_, index) => [1e9 + index, 1e9 + index, 1] as [number, number, number]);
  expect(objection!(sweepOf('segmented', spots))).toMatch(/30 segments/);
});
