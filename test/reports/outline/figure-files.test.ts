import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { readTests } from '../../../harness/records/read.js';
import { writeFigures } from '../../../reports/outline/figure-files.js';
import { readableName, UniqueNames } from '../../../reports/outline/file-names.js';
import { scratch } from '../../support/cli.js';
import { runSequence } from '../../support/run.js';
import { SampleRun } from '../sample-run.js';

function figuresOf(folder: string) {
  const output = scratch();
  const outcome = writeFigures(folder, readTests(folder), output);
  const files = readdirSync(output);
  const svgs = files.filter((name) => name.endsWith('.svg'));
  const titles = svgs.map((name) => /aria-label="([^"]*)"/.exec(readFileSync(join(output, name), 'utf8'))![1]);
  const rowsOf = (title: RegExp): any[] => {
    const name = svgs[titles.findIndex((each) => title.test(each))].replace(/svg$/, 'csv');
    return parse(readFileSync(join(output, name)), { columns: true, cast: true });
  };
  return { ...outcome, files, titles, rowsOf };
}

it('gives each panel of a comparison of TRL and LRRM as a picture with its numbers', async () => {
  const { folder } = await runSequence({ sequence: 'trl-vs-lrrm', units: ['typical'] });
  const { written, missing, files, titles, rowsOf } = figuresOf(folder);
  expect([files.length, new Set(titles).size, missing]).toEqual([2 * written, written, []]);

  // The solved eigenvalue, from the thru and the line alone, is that line's transmission as LRRM measures it.
  const [solved, measured] = [rowsOf(/^trl: polar chart/), rowsOf(/^Lines under TRL · LT3, lrrm over trl: polar/)];
  expect(solved).toHaveLength(221);
  solved.forEach((row, point) => {
    const apart = ['real', 'imaginary'].map((part) => row[`LT3 ${part}`] - measured[point][`S21 lrrm ${part}`]);
    expect(Math.hypot(...apart)).toBeLessThan(0.02);
  });

  const wanted = [
    ...['LT1', 'LT2', 'LT4'].map((line) => `${line}, lrrm over trl: polar chart`),
    ...['O', 'S', '28 V'].map((subject) => `${subject}, lrrm over trl: Smith chart`),
    ...['28 V, raw: Smith chart', '28 V, raw: polar chart', '28 V, lrrm over trl: polar chart of S12'],
  ];
  expect(wanted.filter((ending) => !titles.some((title) => title.endsWith(ending)))).toEqual([]);
});

it('gives no two plots of a unit one title, though its steps measure the same', async () => {
  const { titles } = figuresOf((await runSequence({ sequence: 'gan-temperature', units: ['A1'] })).folder);
  expect(titles.filter((title) => title.includes('A1: S21 magnitude')).length).toBeGreaterThan(1);
  expect(titles.filter((title, index) => titles.indexOf(title) !== index)).toEqual([]);
});

it('keeps a retest apart from the first attempt, and goes on past a lost sweep', () => {
  const run = new SampleRun(scratch());
  const lost = run.unit('../B', 8).steps[0].observations[0].corrected!;
  for (const gain of [4, 8]) run.unit('A/1', gain);
  rmSync(join(run.folder, lost));
  const { files, missing } = figuresOf(run.folder);
  expect(files.filter((name) => name.includes('S21_magnitude') && name.endsWith('.svg'))).toEqual(
    [2, 3].map((test) => `0000${test}-Small_signal_A_1_S21_magnitude_from_2_GHz_to_4_GHz.svg`),
  );
  expect(missing).toEqual([expect.stringContaining('AB.corrected.s2p')]);
});

it('names files harmlessly in any script, and apart whatever their capitals', () => {
  expect(['..\\a: <b>?', 'Größe 東京.', '***'].map(readableName)).toEqual(['a_b', 'Größe_東京', '_']);
  expect(Buffer.byteLength(readableName('東'.repeat(300)))).toBeLessThanOrEqual(200);
  const names = new UniqueNames();
  expect(['a', 'A', 'a-2'].map((name) => names.take(name))).toEqual(['a', 'A-2', 'a-2-2']);
});
