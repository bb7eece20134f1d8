import { describe, expect, it } from 'vitest';
import { Aborted } from '../../../../harness/base/errors.js';
import { combReflection, combWave } from '../../../../drivers/simulator/physics/passives.js';
import { correctWaves, type AbsoluteCalibration } from '../../../../harness/calibration/absolute/waves.js';
import { abs, abs2, arg, div, type Complex } from '../../../../harness/rf/complex.js';
import { benchFileOf, simulator as heldSimulator } from '../../../drivers/simulator/support.js';
import { isAllOff, unheldMoments } from '../../../support/journal.js';
import { runSequence } from '../../../support/run.js';
import { sequenceFile } from '../../../support/sequences.js';
import { HEAD, PERFECT, powerSweep, runOnSimulator, SETUP } from './support.js';

const dbm = (watts: number) => 10 * Math.log10(watts) + 30;
const sweeping = (keys: string, checks: string, head = HEAD) => sequenceFile(head + SETUP + powerSweep(keys, checks));
const rising = (start: number, step: number, length: number) =>
  Array.from({ length }, (_, index) => `${start + index * step} dBm`);
const LIMITER = { gain: 15, saturatedPower: 3 };

describe('calibrate_power', () => {
  const lines = (of: (frequency: number) => Complex, size = '') =>
    [2e9, 4e9, 6e9].map((at) => `{ at: ${at} Hz, ${size} phase: ${arg(of(at))} rad }`).join(', ');
  const setup = (meter: number, comb: number) => `setup:
  - calibrate: { name: coax, kit: coaxial-3.5mm, method: uosm, standards: [O, S, L, T] }
  - calibrate: { name: trl, first_tier: coax, method: trl, standards: [T, S, LT1] }
  - calibrate_power:
      calibration: trl
      frequencies: 2 GHz
      harmonics: 3
      meter: { port: ${meter} }
      phase_reference: { port: ${comb}, data: [${lines(combWave)}], reflection: [${lines(combReflection, 'size: -14 dB,')}] }
`;

  it.each([
    [1, 2],
    [2, 1],
  ])('stores terms that give the hidden waves, with the meter on port %d and the comb on %d', async (meter, comb) => {
    const ratios: Complex[] = [];
    let stored: AbsoluteCalibration;
    const unit = powerSweep('drive: [21 dBm, 24 dBm]', '{ of: pout, min: 30 dBm }');
    const { all } = await runOnSimulator(sequenceFile(HEAD + setup(meter, comb) + unit), {
      ...PERFECT,
      watch(event, { truth }) {
        if (event.type === 'attachment' && event.ending === '.absolute.json') stored = JSON.parse(event.content);
        if (event.type !== 'measured' || event.data.kind !== 'waves' || !truth.model.bias) return;
        correctWaves(stored.tones[0], event.data.waves).forEach((ports, harmonic) => {
          const { a, b } = truth.tone()!.waves[harmonic];
          ratios.push(...ports.flatMap((found, port) => [div(found.a, a[port]), div(found.b, b[port])]));
        });
      },
    });
    expect(all('connecting').map(({ target }) => target)).toContainEqual({
      kind: 'power_meter',
      port: meter - 1,
      outer: true,
    });
    expect(ratios).toHaveLength(24);
    expect(Math.max(...ratios.map((ratio) => Math.abs(20 * Math.log10(abs(ratio)))))).toBeLessThan(0.01);
    expect(Math.max(...ratios.map((ratio) => (Math.abs(arg(ratio)) * 180) / Math.PI))).toBeLessThan(0.1);
  });
});

describe('a power sweep', () => {
  it('gives the P1dB and PAE of an amplifier with a closed form', async () => {
    let [loadReflection, supplied] = [0, 0];
    const checks = ['p1db', 'p3db', 'psat'].map((of) => `{ of: ${of}, min: 0 dBm }`).join(', ');
    const { check } = await runOnSimulator(
      sweeping(
        `drive: [${[...rising(-22, 3, 12), ...rising(11.5, 0.5, 10), ...rising(18, 2, 7)].join(', ')}]`,
        `${checks}, { of: pae.p1db, min: 1 % }`,
      ),
      {
        ...PERFECT,
        limiter: LIMITER,
        watch(event, { truth }) {
          if (event.type !== 'measured' || event.data.kind !== 'waves' || !truth.model.bias) return;
          const [{ a, b }] = truth.tone()!.waves;
          loadReflection = abs2(a[1]) / abs2(b[1]);
          supplied = truth.terminals().vds * truth.terminals().id;
        },
      },
    );

    // The gain is G / (1 + x) with x = G·Pin / Psat, so c dB of compression leaves Psat·(1 − 10^(−c/10)).
    const output = (compression: number) => LIMITER.saturatedPower * (1 - 10 ** (-compression / 10));
    const input = output(1) / 10 ** ((LIMITER.gain - 1) / 10);
    const intoLoad = (watts: number) => watts * (1 - loadReflection);
    expect(Math.abs(check('p1db').worst! - dbm(intoLoad(output(1))))).toBeLessThan(0.01);
    expect(Math.abs(check('p3db').worst! - dbm(intoLoad(output(3))))).toBeLessThan(0.01);
    expect(check('pae.p1db').worst! / ((100 * (intoLoad(output(1)) - input)) / supplied)).toBeCloseTo(1, 2);
    expect(check('psat').worst).toBeLessThan(dbm(LIMITER.saturatedPower));
    expect(check('psat').worst).toBeGreaterThan(dbm(LIMITER.saturatedPower) - 1);
  });

  it('never passes what it did not reach, unless a bound settles the limit', async () => {
    const checks =
      '{ of: p1db, min: 0 dBm }, { of: p3db, min: 34 dBm }, { of: psat, min: 0 dBm, max: 99 dBm }, { of: pae, max: 99 % }, ' +
      '{ of: pout, min: 28 dBm }';
    const keys = 'drive: { start: -6 dBm, stop: 18 dBm, step: 2 dB }, stop_at: { compression: 3 dB }';
    const { failed, check } = await runOnSimulator(sweeping(keys, checks), { limiter: LIMITER });
    expect(check('p1db').verdict).toBe('pass');
    expect(check('p1db').lowerBound).toBeUndefined();
    expect(check('pout')).toMatchObject({ verdict: 'pass', lowerBound: true });
    expect(failed.map(({ of, worst }) => [of, worst])).toEqual([
      ['p3db', null],
      ['psat', null],
      ['pae', null],
    ]);
    for (const { reason } of failed) expect(reason).toContain('was not reached');
  });

  it('gives no compression point when the first level already compresses', async () => {
    const sequence = sweeping('drive: { start: 14 dBm, stop: 26 dBm, step: 2 dB }', '{ of: p1db, min: 0 dBm }');
    const { failed } = await runOnSimulator(sequence, { limiter: LIMITER });
    expect(failed[0].reason).toContain('start the drive lower');
  });

  it.each([
    ['id: 300 mA', 'the limit of 300 mA on drain current'],
    ['dissipation: 6.5 W', 'the limit of 6.5 W on dissipation'],
    ['ig: 45 uA', 'the limit of 45 µA on gate current'],
  ])('stops the drive at %s, and fails what lay beyond', async (limit, words) => {
    const keys = `drive: { start: 6 dBm, stop: 34 dBm, step: 2 dB }, stop_at: { ${limit} }`;
    const { failed, simulator } = await runOnSimulator(sweeping(keys, '{ of: pout, min: 0 dBm }'));
    expect(failed.map(({ reason }) => reason)).toEqual([expect.stringContaining(words)]);
    expect(Math.max(...simulator.journal.map(({ id }) => id))).toBeLessThan(0.5);
  });

  it('counts as heat only what does not leave as RF, in a replay too', async () => {
    const head = HEAD.replace('14 W', '10 W');
    const checks = '{ of: heat, max: 9 W }, { of: drain_current, min: 400 mA }';
    const sequence = sweeping('drive: { start: 7 dBm, stop: 25 dBm, step: 2 dB }', checks, head);
    const first = await runSequence({ sequence, units: ['typical'] });
    expect(first.failed).toEqual([]);
    expect((await runSequence({ sequence, bench: first.folder })).result.checks).toEqual(first.result.checks);
  });

  it('powers down and fails a unit that passes a rating under drive, in a replay too', async () => {
    const sequence = sweeping('drive: [22 dBm, 24 dBm]', '{ of: pout, min: 0 dBm }', HEAD.replace('14 W', '6 W'));
    const first = await runSequence({ sequence, units: ['typical'] });
    expect(first.failed).toMatchObject([{ of: 'dissipation' }, { of: 'pout', notMeasured: true }]);
    expect((await runSequence({ sequence, bench: first.folder })).result.checks).toEqual(first.result.checks);
  });

  it('is replayed to a lower compression target, and refused beforehand for a deeper one', async () => {
    const drive = 'drive: { start: 7 dBm, stop: 28 dBm, step: 3 dB }';
    const upTo = (target: string) =>
      sweeping(`${drive}, stop_at: { compression: ${target} }`, '{ of: pout, min: 0 dBm }');
    const { folder: bench } = await runSequence({ sequence: upTo('2 dB'), units: ['typical'] });
    expect((await runSequence({ sequence: upTo('1 dB'), bench })).result.verdict).toBe('pass');
    await expect(runSequence({ sequence: upTo('5 dB'), bench })).rejects.toMatchObject({
      problems: [
        { at: { line: 12 }, cause: expect.stringMatching(/no receiver reading of typical.* 2 GHz, 2\S+ dBm/) },
      ],
    });
  });

  it('moves the bias only with RF off, and brings RF back at a low level', async () => {
    const text = powerSweep('drive: { start: 14 dBm, stop: 20 dBm, step: 3 dB }', '{ of: pout, min: 30 dBm }');
    const twoPoints = text.replace('{ name: AB, idq: 200 mA, vds: 28 V }', '{ idq: [100 mA, 200 mA], vds: 28 V }');
    const { simulator, verdict } = await runOnSimulator(sequenceFile(HEAD + SETUP + twoPoints));
    expect(verdict).toBe('pass');
    const changes = simulator.journal.slice(1).map((now, index) => [simulator.journal[index], now]);
    const switchedOn = changes.filter(([before, now]) => now.rf && !before.rf && now.vds > 1);
    expect(switchedOn).toHaveLength(2);
    for (const [before, now] of switchedOn) expect(now.id).toBeCloseTo(before.id, 3);
    expect(changes.filter(([before, now]) => now.rf && (now.vgs !== before.vgs || now.vds !== before.vds))).toEqual([]);
  });

  it('powers down in order when it is aborted under drive', async () => {
    const abort = new AbortController();
    const { simulator, verdict } = await runOnSimulator(
      sweeping('drive: { start: 12 dBm, stop: 30 dBm, step: 3 dB }', '{ of: pout, min: 0 dBm }'),
      {
        signal: abort.signal,
        watch: (event) => event.type === 'reading' && event.reading.id > 0.3 && abort.abort(new Aborted()),
      },
    );
    const { journal, truth } = simulator;
    const ending = journal.slice(journal.findLastIndex(({ rf }) => rf));
    expect(verdict).toBe('aborted');
    expect(ending[0].id).toBeGreaterThan(0.3);
    expect(ending[1]).toMatchObject({ rf: false, vgs: ending[0].vgs, vds: 28 });
    expect(ending.find(({ vds }) => vds < 27)!.vgs).toBe(-5);
    expect([unheldMoments(journal), truth.harm, isAllOff(journal.at(-1)!)]).toEqual([[], [], true]);
  });

  it('passes no harmonic where the calibration cannot be trusted, and no setup with such a fundamental', async () => {
    // LT3 is half a wavelength longer than the thru near 2.5 GHz.
    const setup = SETUP.replace('LT1', 'LT3').replace('2 GHz', '1.25 GHz, harmonics: 3');
    const unit = powerSweep('drive: [10 dBm, 12 dBm]', '{ of: h2, max: 0 dBc }, { of: h3, max: 0 dBc }');
    const { failed } = await runOnSimulator(sequenceFile(HEAD + setup + unit));
    expect(failed).toMatchObject([{ of: 'h2', reason: expect.stringContaining('cannot be trusted') }]);

    const hopeless = await runOnSimulator(
      sequenceFile(
        HEAD +
          setup.replace('1.25 GHz, harmonics: 3', '[1 GHz, 2.5 GHz]') +
          powerSweep('drive: [10 dBm, 12 dBm]', '{ of: pout, min: 0 dBm }'),
      ),
    );
    expect(hopeless.failed).toMatchObject([{ of: 'calibration', reason: expect.stringContaining('2.5 GHz') }]);
    expect(hopeless.all('biasing')).toEqual([]);
  });
});

describe('DC curves', () => {
  const IV = `unit:
  - iv_sweep:
      transfer: { vds: 20 V, vgs: { start: -4 V, stop: -1 V, step: 0.25 V } }
      output: { vgs: -1 V, vds: [0 V, 0.1 V, 1 V, 3 V, 6 V, 12 V, 24 V] }
      checks: [{ of: gm, min: 1 mS }, { of: rds_on, max: 10 ohm }]
`;

  it.each([-3.78, -2.32])(
    'end within the ratings, and give the true slopes, at a threshold of %d V',
    async (threshold) => {
      const { check, simulator, failed, all } = await runOnSimulator(sequenceFile(HEAD + IV), {
        ...PERFECT,
        part: { threshold },
      });
      const hemt = simulator.truth.model.hemt!;
      const gates = all('biasing').flatMap(({ point }) => (point.vds === 20 && 'vgs' in point ? [point.vgs] : []));
      const top = gates.at(-1)!;
      expect(failed).toEqual([]);
      expect(top).toBeLessThan(-1);
      expect(Math.max(...simulator.journal.map(({ vds, id }) => vds * id))).toBeLessThan(14);
      expect(check('transconductance').worst).toBeCloseTo(
        (hemt.currents(top, 20).id - hemt.currents(top - 0.25, 20).id) / 0.25,
        4,
      );
      expect(check('on_resistance').worst).toBeCloseTo(0.1 / hemt.currents(-1, 0.1).id, 4);
    },
  );
});

describe('gan-power', () => {
  it.each([-3.78, -2.32])(
    'passes a part with a threshold of %d V',
    async (threshold) => {
      const { failed, verdict, simulator, figures } = await runOnSimulator('gan-power', { part: { threshold } });
      expect([failed, verdict, simulator.truth.harm]).toEqual([[], 'pass', []]);
      expect(figures.filter(({ title }) => title.endsWith('load line'))).toHaveLength(2);
    },
    120_000,
  );

  it('fails a part that compresses early for its power alone, unharmed, and replays to the same numbers', async () => {
    const sim = await heldSimulator({ faults: ['early-compression'] });
    const first = await runSequence({ sequence: 'gan-power', units: ['A1'], bench: benchFileOf(sim) });
    expect(first.result.verdict).toBe('fail');
    const beyondRatings = sim.journal.filter(
      ({ vgs, vds, id }) => vds > 0.25 && (vgs > -0.999 || vds > 32 || id > 1.2),
    );
    expect([sim.truth.harm, beyondRatings, isAllOff(sim.truth.terminals())]).toEqual([[], [], true]);
    expect(first.failed.map(({ of, reason }) => [of, reason])).toEqual(
      ['p1db', 'p3db', 'psat', 'pae.p3db'].map((of) => [of, undefined]),
    );
    const again = await runSequence({ sequence: 'gan-power', bench: first.folder });
    expect(again.result.checks).toEqual(first.result.checks);
  }, 120_000);
});
