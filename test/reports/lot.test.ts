import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { detailedTests, findLot } from '../../harness/history/answers/lot.js';
import { csvExport } from '../../reports/exports/csv.js';
import { junitExport } from '../../reports/exports/junit.js';
import { stdfExport } from '../../reports/exports/stdf.js';
import { parameterFigures } from '../../reports/lot/figures.js';
import { summariseLot } from '../../harness/statistics/lot/summary.js';
import { lotHtml } from '../../reports/lot/html.js';
import { caveatsOf } from '../../reports/lot/caveats.js';
import { percent } from '../../reports/lot/tables.js';
import { ask, summaryOf } from '../harness/history/support.js';
import { lacksChromium, openPage } from '../support/browser.js';
import { scratch } from '../support/cli.js';
import { beginRun, result } from '../support/made-runs.js';

const AWKWARD = '=1+1,"<img src=x>&é';

function madeLot() {
  const store = scratch();
  const facts = { source: 'simulator', operator: AWKWARD };
  const unmeasured = result(null, undefined, { notMeasured: true, reason: 'not measured' });
  beginRun(join(store, 'first'), facts)
    .test(undefined, [], { kind: 'setup', title: 'verify', verdict: 'fail' })
    .test(undefined, [], { kind: 'setup', title: 'verify', attempt: 2 })
    .test('mended', 4.5)
    .test(AWKWARD, [result(-2, { of: 'ig', name: AWKWARD, max: -3 }), unmeasured])
    .test('broke', [], { verdict: 'error', error: 'The link dropped', bin: undefined })
    .end({ verdict: 'error', error: 'The link dropped', untested: ['broke', 'never'] });
  beginRun(join(store, 'second'), facts).test('mended', 6).end();
  beginRun(join(store, 'third'), { ...facts, partial: true })
    .test(AWKWARD, 7)
    .test('half', 6)
    .end();
  return { store };
}

const exported = (contentOf, made = madeLot()) =>
  ask(made, async (database) => {
    const lot = await findLot(database, { lot: 'L1' });
    return buffer(contentOf(lot, detailedTests(database, lot)));
  });

it('exports a lot that a failed setup stopped as a JUnit failure, with no error', async () => {
  const store = scratch();
  beginRun(join(store, 'run'), {})
    .test(undefined, [], { kind: 'setup', title: 'verify', verdict: 'fail' })
    .end({ verdict: 'fail', error: 'The setup failed at "verify".', untested: ['A1'] });
  expect(String(await exported(junitExport, { store }))).toContain('tests="2" failures="1" errors="0" skipped="1"');
});

it('lets no half-copied run pass for a whole one', async () => {
  const store = scratch();
  const { folder } = beginRun(join(store, 'run')).test('A1', 6).test('A2', 4).end({ verdict: 'fail' });
  rmSync(join(folder, 'tests/00002-unit'), { recursive: true });
  const warnings: string[] = [];
  const question = async (database) => {
    const lot = await findLot(database, { lot: 'L1' });
    expect(caveatsOf(summariseLot(lot))).toEqual([
      expect.stringContaining('missing or damaged in 1 run'),
      'No verdict for 1 unit: A1.',
    ]);
    return String(await buffer(junitExport(lot, detailedTests(database, lot))));
  };
  const xml = await ask({ store }, question, { warn: (warning) => warnings.push(warning) });
  expect(xml).toContain('tests="2" failures="0" errors="2"');
  expect(warnings).toEqual([expect.stringContaining('lacks 1 of its 2 tests')]);
});

it('exports CSV in which no text is a formula and every number is a number', async () => {
  const rows = parse(await exported(csvExport), { bom: true, columns: true }) as any[];
  expect(
    rows.map((row) => [row.serial, row.attempt, row.first_pass, row.final, row.test_verdict, row.worst].join(' ')),
  ).toEqual([
    ' 1 true false fail ',
    ' 2 false true pass ',
    'mended 1 true false fail 4.5',
    `'${AWKWARD} 1 true true fail -2`,
    `'${AWKWARD} 1 true true fail `,
    'broke 1 false true error ',
    'mended 2 false true pass 6',
    `'${AWKWARD} 2 false false partial 7`,
    'half 1 false true partial 6',
  ]);
  expect(rows.flatMap(Object.values).filter((cell) => /^[=+@]/.test(cell))).toEqual([]);
});

it('exports STDF whose records have the layout and flags of V4', async () => {
  const bytes = await exported(stdfExport);
  const records: { type: string; body: Buffer }[] = [];
  let at = 0;
  for (; at < bytes.length; at += 4 + bytes.readUInt16LE(at)) {
    records.push({
      type: `${bytes[at + 2]}.${bytes[at + 3]}`,
      body: bytes.subarray(at + 4, at + 4 + bytes.readUInt16LE(at)),
    });
  }
  const all = (wanted: string) => records.filter(({ type }) => type === wanted).map(({ body }) => body);
  const text = (body: Buffer, start: number) => body.toString('latin1', start + 1, start + 1 + body[start]);
  expect([at, [...bytes.subarray(0, 6)], records[1].type, records.at(-1)!.type]).toEqual([
    bytes.length,
    [2, 0, 0, 10, 2, 4],
    '1.10',
    '1.20',
  ]);
  expect([text(records[1].body, 15), records[1].body.includes('SIMULATED')]).toEqual(['L1', true]);

  expect(all('5.20').map((part) => [text(part, 17), part[2], part.readUInt16LE(5)])).toEqual([
    ['mended', 0b01000, 2],
    [AWKWARD.replace('é', '\\u00e9'), 0b01000, 3],
    ['broke', 0b11100, 0],
    ['mended', 0b00001, 1],
    ['half', 0b11000, 0],
  ]);
  const tests = all('15.10').map((test) => {
    const options = 14 + test[12];
    const limits = [test.readFloatLE(options + 4), test.readFloatLE(options + 8)];
    return [
      test.readUInt32LE(0),
      test[6],
      test[7],
      test.readFloatLE(8),
      test[options],
      ...limits,
      text(test, options + 12),
    ];
  });
  expect(tests.slice(0, 4)).toEqual([
    [1, 0x80, 0xd0, 4.5, 0x8e, 5, 0, 'dB'],
    [2, 0x80, 0xc8, -2, 0x4e, 0, -3, 'dB'],
    [1, 0x92, 0x00, 0, 0x8e, 5, 0, 'dB'],
    [1, 0x00, 0xc0, 6, 0x8e, 5, 0, 'dB'],
  ]);
  expect(all('1.40').map((bin) => [text(bin, 9), bin.readUInt32LE(4)])).toEqual([
    ['no verdict', 2],
    ['pass', 1],
    ['S21.db', 0],
    ['ig', 1],
  ]);
  expect([2, 6, 10, 14].map((offset) => all('1.30')[0].readUInt32LE(offset))).toEqual([4, 1, 1, 1]);
});

it.skipIf(lacksChromium())('makes a page and JUnit XML that a browser reads, with text kept as text', async () => {
  const { page, outside, errors } = await openPage();
  await page.setContent(lotHtml(await summaryOf(madeLot())));
  const shown = await page.innerText('body');
  for (const words of [
    AWKWARD,
    'SIMULATED: no real part',
    'No verdict for 2 units',
    'No run reached 1 unit',
    '50.0 % (1)',
  ]) {
    expect(shown).toContain(words);
  }
  expect([await page.locator('img, script').count(), outside, errors]).toEqual([0, [], []]);
  expect(await page.locator('svg[aria-label=Histogram]').count()).toBe(2);

  const junit = await page.evaluate(
    (xml) => {
      const root = new DOMParser().parseFromString(xml, 'text/xml').documentElement;
      const cases = [...root.querySelectorAll('testcase')];
      return {
        totals: ['tests', 'failures', 'errors', 'skipped'].map((name) => Number(root.getAttribute(name))),
        cases: cases.map((each) => `${each.getAttribute('name')}: ${each.firstElementChild?.tagName ?? 'pass'}`),
      };
    },
    String(await exported(junitExport)),
  );
  expect(junit).toEqual({
    totals: [6, 1, 1, 2],
    cases: [
      'verify: pass',
      `unit ${AWKWARD}: failure`,
      'unit broke: error',
      'unit never: skipped',
      'unit mended: pass',
      'unit half: skipped',
    ],
  });
});

it('keeps the outlier when it thins a long control chart', async () => {
  const store = scratch();
  const run = beginRun(join(store, 'run'));
  for (let unit = 1; unit <= 400; unit++) run.test(`A${unit}`, unit === 333 ? 4 : 9 + (unit % 3) / 10);
  const [, individuals] = parameterFigures((await summaryOf({ store })).parameters[0]);
  expect(individuals.series[0].x.length).toBeLessThan(200);
  expect(individuals.series.at(-1)).toMatchObject({ label: 'Beyond', x: [333], y: [4] });
});

it('rounds no yield to all or nothing', () => {
  expect([percent(99_999, 100_000), percent(1, 100_000), percent(0, 5), percent(0, 0)]).toEqual([
    '99.9 %',
    '0.1 %',
    '0.0 %',
    '-',
  ]);
});
