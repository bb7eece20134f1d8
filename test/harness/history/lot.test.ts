import { join } from 'node:path';
import { expect, it } from 'vitest';
import { findAttempts } from '../../../harness/history/answers/serial.js';
import { scratch } from '../../support/cli.js';
import { beginRun, result } from '../../support/made-runs.js';
import { ask, summaryOf } from './support.js';

const broken = { verdict: 'error', error: 'The link dropped', bin: undefined };

function newStore() {
  const store = scratch();
  let runs = 0;
  return { store, run: (facts = {}) => beginRun(join(store, `run-${++runs}`), facts) };
}

it('keeps first-pass yield apart from final yield, across the runs of a lot', async () => {
  const place = newStore();
  const first = place.run().test('good', 6).test('mended', 4).test('bad', 4).test('worn', 6).test('late', [], broken);
  first.end({ untested: ['late', 'next', 'never'] });
  place.run({ lot: 'L2' }).test('bad', 6).end();
  place.run().test('late', 6).test('next', 6).test('mended', 6).test('worn', 4).end();
  const summary = await summaryOf(place);
  expect(summary.yield).toEqual({
    judged: 6,
    passed: { firstPass: 4, final: 4 },
    retested: 2,
    undecided: [],
    held: [],
  });
  expect(summary.untested).toEqual(['never']);
  expect(summary.bins).toEqual([{ bin: 'S21.db', firstPass: 2, final: 2 }]);
  expect(summary.parameters[0].values).toEqual([6, 4, 4, 6, 6, 6]);

  const linksOf = async (serial) =>
    (await ask(place, (database) => findAttempts(database, serial))).map(({ retestOf }) => retestOf);
  expect(await linksOf('mended')).toEqual([undefined, { run: first.id, index: 1 }]);
  expect(await linksOf('bad')).toEqual([undefined, undefined]);
});

it('passes no unit on a partial run or a retest that broke', async () => {
  const place = newStore();
  place
    .run()
    .test('failed', 4)
    .test('passed', 6)
    .test('spoilt', 6)
    .test('broke', 6)
    .test('broke', [], broken)
    .test('failed', [], broken)
    .end();
  place.run({ partial: true }).test('failed', 6).test('passed', 6).test('spoilt', 4).test('new', 6).end();
  expect((await summaryOf(place)).yield).toMatchObject({
    judged: 4,
    passed: { firstPass: 3, final: 1 },
    undecided: ['broke', 'new'],
  });
});

it('takes one source and one sequence, the real bench first, and names the rest', async () => {
  const place = newStore();
  place.run({ sequence: 'DC' }).test('A1', 7).end();
  place.run().test('A1', 4).end();
  place.run({ sequence: 'Drift' }).end();
  place.run({ source: 'simulator' }).test('A1', 6).end();
  for (const gain of [8, 9])
    place
      .run({ source: 'replay' })
      .test('A1', gain)
      .test('A2', gain + 2)
      .end();
  const real = await summaryOf(place);
  expect(real).toMatchObject({
    source: 'bench',
    sequence: 'Part',
    yield: { passed: { final: 0 } },
    parameters: [{ values: [4] }],
  });
  expect(real.leftOut.map(({ runs }) => runs)).toEqual([1, 1, 1, 2]);
  expect(await summaryOf(place, { sequence: 'DC' })).toMatchObject({ parameters: [{ values: [7] }] });
  expect(await summaryOf(place, { source: 'replay' })).toMatchObject({
    parameters: [{ values: [8, 10], gauge: undefined }],
  });
  await expect(summaryOf(place, { source: 'replay', sequence: 'DC' })).rejects.toThrow(
    '--source bench --sequence "DC"',
  );
  await expect(summaryOf(place, { lot: 'L9' })).rejects.toThrow('The latest lots are L1');
});

it('ranks failures without the checks that were not measured, and uses no untrusted value', async () => {
  const place = newStore();
  const leakage = (value) => result(value, { of: 'ig', max: 1 });
  place
    .run()
    .test('A1', [leakage(0.5), result(4)])
    .test('A2', [leakage(2), result(null, undefined, { notMeasured: true, reason: 'not measured' })])
    .test('A3', [leakage(3), result(60, undefined, { verdict: 'fail', reason: 'untrusted' })])
    .test('A4', [leakage(4), result(6)]);
  const { pareto, parameters } = await summaryOf(place);
  expect(pareto.map(({ check, firstPass }) => [check.of, firstPass])).toEqual([
    ['ig', 3],
    ['S21.db', 2],
  ]);
  expect(parameters.map(({ values }) => values)).toEqual([
    [0.5, 2, 3, 4],
    [4, 6],
  ]);
});

it('judges capability on the margin where the limit that matters moves', async () => {
  const place = newStore();
  const run = place.run();
  const mask = {
    of: 'S21.db',
    min: [
      { frequency: 1e9, value: 20 },
      { frequency: 4e9, value: 8 },
    ],
  };
  const [band, spot] = [
    { of: 'S21.db', min: 8, max: 20 },
    { of: 'S21.db', min: 8, max: 20, from: 2e9, to: 2e9 },
  ];
  for (const [margin, limit, inBand] of [
    [2, 20, 10],
    [4, 8, 16],
    [6, 14, 14],
  ]) {
    const masked = result(limit + margin, mask, { verdict: 'pass', min: limit, margin });
    run.test(`A${margin}`, [masked, result(inBand, band), result(12 + margin, spot)]);
  }
  const onMargin = {
    basis: 'margin',
    values: [2, 4, 6],
    cp: undefined,
    ppk: 4 / 6,
    cpk: expect.closeTo((4 * 1.128) / 6, 12),
  };
  expect((await summaryOf(place)).parameters).toMatchObject([
    onMargin,
    onMargin,
    { basis: 'value', mean: 16, pp: 1, ppk: 4 / 6 },
  ]);
});

it('makes a gauge study of repeated units, with whatever differed as the appraiser', async () => {
  const place = newStore();
  for (const [fixture, offset] of [
    ['F1', 0],
    ['F2', 1],
  ] as const) {
    const run = place.run({ operator: 'op-1', fixture });
    for (const noise of [-0.1, 0.1]) for (const gain of [10, 20, 30]) run.test(`A${gain}`, gain + offset + noise);
  }
  // The pooled error is 12 squares of 0.1 over 8 degrees of freedom.
  const [repeatability, reproducibility] = [0.015, 0.5 - 0.015 / 6].map((variance) =>
    expect.closeTo(Math.sqrt(variance), 9),
  );
  expect(await summaryOf(place)).toMatchObject({
    appraiser: 'fixture',
    parameters: [{ gauge: { parts: 3, appraisers: 2, trials: 2, repeatability, reproducibility } }],
  });
});
