import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { limitsFor } from '../../../harness/cli/offset-limits.js';
import { findStudy } from '../../../harness/history/answers/correlation.js';
import { correlate } from '../../../harness/statistics/correlation/correlation.js';
import { offsetOf } from '../../../harness/statistics/offset.js';
import { refplane, scratch } from '../../support/cli.js';
import { beginRun, result } from '../../support/made-runs.js';
import { runSequence } from '../../support/run.js';
import { sequenceFile, SMALL } from '../../support/sequences.js';
import { ask, summaryOf } from '../history/support.js';

const GAINS = [10, 11.5, 9.2, 12, 10.7, 8.8];
const NOISE = [0.01, -0.02, 0.015, 0, -0.01, 0.005];
const shifted = (offset: number) => GAINS.map((gain, unit) => gain + offset + NOISE[unit]);
const stepsAt = (bias: string) => [{ name: 'Gain', kind: 'unit', conditions: { bias: { key: bias, words: bias } } }];

function measure(store: string, name: string, readings, facts = {}, outcome = {}) {
  const run = beginRun(join(store, name), { fixture: name, steps: stepsAt('28 V'), ...facts });
  readings.forEach((reading, unit) => run.test(`A${unit}`, reading, outcome));
  return run.end();
}

async function judged(store: string, limits = ['S21.db=0.1 dB'], choice = {}) {
  const question = (database, unreadable) =>
    findStudy(database, { lot: 'L1', by: 'fixture', reference: 'old', ...choice }, unreadable);
  const study = await ask({ store }, question, { warn: () => undefined });
  const correlation = correlate(
    study,
    limitsFor(
      limits,
      study.candidates.flatMap(({ checks }) => checks),
    ),
  );
  return { ...correlation, check: correlation.candidates[0]?.checks[0] };
}

function compared(fresh, facts = {}, old: unknown[] = GAINS, outcome = {}) {
  const store = scratch();
  measure(store, 'old', old);
  measure(store, 'new', fresh, facts, outcome);
  return store;
}

it("has Student's interval", () => {
  // The 97.5 % points of the published tables.
  for (const [count, point] of [
    [2, 12.706],
    [5, 2.776],
    [10, 2.262],
    [31, 2.042],
    [1001, 1.962],
  ]) {
    const { mean, deviation, interval } = offsetOf(Array.from({ length: count }, (_, unit) => Math.sin(unit)));
    expect(((interval!.high - mean) * Math.sqrt(count)) / deviation!).toBeCloseTo(point, 3);
    expect(interval!.low + interval!.high).toBeCloseTo(2 * mean, 12);
  }
});

it.each([
  [0.05, 'within'],
  [-0.05, 'within'],
  [0.095, 'unproven'],
  [-0.3, 'beyond'],
])('finds an offset of %s dB, which is %s', async (offset, outcome) => {
  const { check, qualified } = await judged(compared(shifted(offset)));
  expect(check).toMatchObject({ outcome, offset: { mean: expect.closeTo(offset, 9) } });
  expect(qualified).toBe(outcome === 'within');
});

it.each([
  ['too few units', () => compared(shifted(0).slice(0, 4)), 'needs 5'],
  ['another bias', () => compared(shifted(0), { steps: stepsAt('20 V') }), 'bias was 28 V, not 20 V'],
  ['another bench as well', () => compared(shifted(0), { bench: 'station-2' }), 'its bench was'],
  ['unknown conditions', () => compared(shifted(0), { steps: undefined }), 'release 1'],
  ['a unit with no value', () => compared([...GAINS.slice(0, 5), [result(null)]]), 'no trusted value for A5'],
  [
    'another band',
    () => compared(GAINS.map((gain) => [result(gain, { of: 'S21.db', min: 5, to: 2e9 })])),
    'only the reference',
  ],
])('does not qualify on %s', async (_, store, why) => {
  const { qualified, check } = await judged(store());
  expect(qualified).toBe(false);
  expect(check.objections.join()).toContain(why);
});

it('does not qualify with no limit, no candidate, held tests or lost records', async () => {
  expect((await judged(compared(shifted(0)), [])).qualified).toBe(false);
  expect((await judged(compared([]))).qualified).toBe(false);
  expect((await judged(compared(shifted(0), {}, GAINS, { hold: 'It drifted.' }))).qualified).toBe(false);
  const store = compared(shifted(0));
  rmSync(join(store, 'new', 'tests', '00002-unit'), { recursive: true });
  expect(await judged(store)).toMatchObject({ qualified: false, check: { outcome: 'within' } });
});

it('compares benches, and phases across ±180°', async () => {
  const phases = (phase: number) => GAINS.map(() => [result(phase, { of: 'S21.phase', min: -180 }, { units: 'deg' })]);
  const store = compared(phases(-179.5), { bench: 'station-2' }, phases(179.5));
  const { check } = await judged(store, ['S21.phase=2 deg'], { by: 'bench', reference: 'station-1' });
  expect(check).toMatchObject({ outcome: 'within', offset: { mean: 1 } });
});

it('does not take equal margins at opposite limits for agreement', async () => {
  const windowed = (gain: number) => GAINS.map(() => [result(gain, { of: 'S21.db', min: 8, max: 12 })]);
  expect((await judged(compared(windowed(11), {}, windowed(9)))).qualified).toBe(false);
  expect((await judged(compared(windowed(11.5), {}, windowed(11)))).check.offset!.mean).toBe(0.5);
});

it('takes the most exact limit, and refuses one that makes no sense', async () => {
  const store = compared(shifted(0.2));
  expect((await judged(store, ['S21.db=0.1 dB', 'Gain: S21.db=0.3 dB'])).qualified).toBe(true);
  for (const limit of ['S12.db=1 dB', 'S21.db', 'S21.db=1 V', 'S21.db=5%', 'S21.db=0 dB'])
    await expect(judged(store, [limit]), limit).rejects.toMatchObject({ problems: [{ remedy: expect.any(String) }] });
  await expect(judged(store, [], { reference: 'older' })).rejects.toThrow('Its runs name old, new');
});

it('does not count a good unit in a second fixture as retested', async () => {
  expect((await summaryOf({ store: compared([4, ...GAINS.slice(1)]) })).yield.retested).toBe(1);
});

it("qualifies a simulated fixture from runs that leave the lot's standings alone", async () => {
  const units = ['A1', 'A2', 'A3', 'A4', 'A5'];
  const strict = sequenceFile(`max_attempts: 1\n${SMALL.replace('min: 5 dB', 'min: 50 dB')}`);
  const usual = sequenceFile(`max_attempts: 1\n${SMALL}`);
  const { store } = await runSequence({ sequence: usual, units, lot: 'L1', fixture: 'old' });
  const before = await summaryOf({ store });
  const run = (sequence: string, ...flags: string[]) =>
    refplane(['run', sequence, '--bench', 'simulator', '--store', store, '--no-report', ...flags]);
  const serials = units.flatMap((unit) => ['--serial', unit]);
  expect(await run(strict, '--correlation', '--lot', 'L1', '--fixture', 'new', ...serials)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('CORRELATION'),
  });
  expect((await summaryOf({ store })).yield).toEqual(before.yield);
  expect(await run(usual, '--correlation', '--serial', 'A1')).toMatchObject({ code: 2 });
  expect((await run(usual, '--correlation', '--lot', 'L1', '--resume', '--serial', 'A6')).stderr).toContain(
    '--correlation',
  );

  const output = join(scratch(), 'page.html');
  const flags = ['correlate', 'L1', '--by', 'fixture', '--reference', 'old', '--store', store, '-o', output];
  expect(await refplane([...flags, '--limit', 'S21.db=0.1 dB', '--limit', 'ig=20%'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('\nQUALIFIED (SIMULATED)'),
  });
  expect(readFileSync(output, 'utf8').match(/<svg[^>]*role="img"/g)).toHaveLength(2);

  await runSequence({
    sequence: sequenceFile(SMALL.replace('idq: 200 mA', 'idq: 199 mA')),
    units,
    store,
    correlation: 'L1',
    fixture: 'new',
  });
  const { code, stdout } = await refplane([...flags, '--limit', 'S21.db=3 dB', '--json']);
  expect(code).toBe(1);
  expect(JSON.parse(stdout).candidates[0].checks[1].objections.join()).toContain('its bias was');
});

it('qualifies no replay against the same data under another name', async () => {
  const replayed = (readings: number[]) => {
    const store = scratch();
    measure(store, 'old', GAINS, { source: 'replay' });
    measure(store, 'new', readings, { source: 'replay' });
    return judged(store);
  };
  expect(await replayed(GAINS)).toMatchObject({
    qualified: false,
    check: { objections: [expect.stringContaining('the same to the last digit')] },
  });
  expect((await replayed(shifted(0))).qualified).toBe(true);
});
