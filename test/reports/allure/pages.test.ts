import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { paginate } from '../../../reports/allure/pages.js';
import { tallyOf } from '../../../reports/allure/subjects.js';
import { resultFileOf, resultsFolderOf, type ReportedTest } from '../../../reports/allure/test.js';
import { scratch } from '../../support/cli.js';
import { SampleRun } from '../sample-run.js';

/** Each test has an attachment of 10 kB. */
function pagesOf(pageBytes: number) {
  const { folder, header } = new SampleRun(scratch());
  const lines = [
    'setup trl pass',
    'unit A fail',
    'unit B pass',
    'unit C fail',
    'unit D pass',
    'unit E error',
    'unit A pass',
  ];
  mkdirSync(resultsFolderOf(folder));
  writeFileSync(join(resultsFolderOf(folder), 'plot.svg'), ' '.repeat(10_000));
  const tests = lines.map((line, index) => {
    const [kind, title, outcome] = line.split(' ');
    const test = { id: String(index), kind, title, outcome } as ReportedTest;
    const result = { attachments: [], steps: [{ attachments: [{ source: 'plot.svg' }], steps: [] }] };
    writeFileSync(resultFileOf(folder, header.id, test), JSON.stringify(result));
    return test;
  });
  return paginate(folder, tests, pageBytes);
}

it('makes one page of what fits, and counts only the last attempt at a unit', () => {
  const pages = pagesOf(80_000);
  expect(pages).toMatchObject([{ file: 'index.html', tests: { length: 7 }, summaries: [] }]);
  expect(tallyOf(pages[0].subjects.slice(1), 'unit')).toBe('5 units: 3 passed, 1 failed, 1 with no verdict');
});

it('splits a lot that does not, with a retest beside its first attempt and every trouble on the first page', () => {
  const pages = pagesOf(35_000);
  expect(pages.map(({ file, tests }) => `${file}: ${tests.map(({ title }) => title).join(' ')}`)).toEqual([
    'page-2.html: A A B',
    'page-3.html: C D E',
    'index.html: trl',
  ]);
  expect(pages[2].subjects.find(({ name }) => name === 'D')).toMatchObject({ page: 'page-3.html', state: 'passed' });
  expect(pages[2].summaries).toMatchObject([
    { page: 'page-2.html', outcome: 'pass', title: 'Page 2: A to B (2 units: 2 passed)', message: undefined },
    { page: 'page-3.html', outcome: 'error', message: 'Not passed: C, E' },
  ]);
});
