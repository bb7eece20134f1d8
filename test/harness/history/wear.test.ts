import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { findWear } from '../../../harness/history/answers/wear.js';
import { wearTrendOf } from '../../../harness/statistics/wear.js';
import { refplane, scratch } from '../../support/cli.js';
import { beginRun, result } from '../../support/made-runs.js';
import { runSequence } from '../../support/run.js';
import { sequenceFile } from '../../support/sequences.js';
import { ask } from './support.js';

const NOISE = [0.05, -0.1, 0.08, 0, -0.04, 0.1, -0.07, 0.02];

it('counts insertions for each fixture, from the run folders alone', async () => {
  const [store, sequence] = [scratch(), sequenceFile()];
  const first = await runSequence({ sequence, store, fixture: 'F1', units: ['A1', 'A2', 'A1'] });
  await runSequence({ sequence, store, fixture: 'F2', units: ['A3'] });
  await runSequence({ sequence, store, fixture: ' F1', units: ['A4'], correlation: 'L1' });
  await runSequence({ sequence, store, bench: first.folder });
  const wearOf = (name: string) => ask({ store }, (database) => findWear(database, name));
  const wear = await wearOf('F1');
  expect([wear.insertions, (await wearOf('F2')).insertions]).toEqual([4, 1]);
  expect(wear.series).toHaveLength(4);
  expect(wear.series[0].points).toMatchObject([
    { insertions: 0, margin: first.result.checks[0].margin },
    { insertions: 3 },
  ]);

  for (const name of ['history.sqlite', 'kept']) rmSync(join(store, name), { recursive: true });
  expect(await wearOf('F1')).toEqual(wear);
  await expect(wearOf('F3')).rejects.toThrow('It holds F1, F2');
});

it('warns of a falling margin, and says how many insertions are left', async () => {
  const store = scratch();
  for (const [day, noise] of NOISE.entries()) {
    for (const [fixture, loss] of Object.entries({ worn: 0.5 * day, sound: 0 })) {
      const verified = result(36 - loss + noise, { of: 'return_loss', min: 28 });
      const run = beginRun(join(store, `${fixture}-${day}`), { fixture }).test('LT2', [verified], {
        kind: 'setup',
        serial: undefined,
      });
      for (let unit = 0; unit < 5; unit++) run.test(`A${day}-${unit}`, 6);
      run.end();
    }
  }
  const page = join(scratch(), 'wear.html');
  const { stdout } = await refplane(['history', '--fixture', 'worn', '--store', store, '-o', page]);
  expect(stdout).toMatch(/40 insertions.*Warning: .*of LT2.*Trend.*about 45 insertions/s);
  expect(readFileSync(page, 'utf8')).toMatch(/Trend.*<svg/s);
  const sound = await refplane(['history', '--fixture', 'sound', '--store', store, '--json']);
  expect(JSON.parse(sound.stdout)).toMatchObject({ insertions: 40, warnings: [] });
});

it('finds a trend in time in an idle fixture, and none that is rising, trifling or short', () => {
  const trend = (margins: number[]) =>
    wearTrendOf(
      margins.map((margin, day) => ({
        time: `2026-03-0${day + 1}`,
        insertions: 7,
        value: 0,
        margin,
        passed: margin >= 0,
      })),
    );
  expect(trend([8, 7, -20, 5, 4, 3, 2])).toMatchObject({ over: 'day', left: expect.closeTo(2, 6) });
  expect(trend([3, 4, 5, 6, 7, 8])).toBeUndefined();
  expect(trend([8, 7.99, 7.98, 7.97, 7.96, 7.95])).toBeUndefined();
  expect(trend([8, 7, 6, 5, 4])).toBeUndefined();
});

it('finds a trend in a launch that no check judges, whichever way is worse', () => {
  const points = NOISE.map((noise, place) => ({
    time: '2026-03-01',
    insertions: 10 * place,
    value: 0.3 + (place + noise) / 100,
    margin: null,
    passed: true,
  }));
  expect(wearTrendOf(points, 'less')).toMatchObject({
    over: 'insertion',
    lost: expect.closeTo(0.07, 2),
    left: undefined,
  });
  expect(wearTrendOf(points, 'more')).toBeUndefined();
});
