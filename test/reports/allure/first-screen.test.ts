import { expect, it } from 'vitest';
import { readEnding, readHeader, readTests } from '../../../harness/records/read.js';
import { ReportItems } from '../../../harness/runner/report-items.js';
import { firstScreen } from '../../../reports/allure/first-screen.js';
import { subjectFrom } from '../../../reports/allure/subjects.js';
import { subjectOf } from '../../../reports/allure/test.js';
import { summaryOf } from '../../harness/history/support.js';
import { scratch } from '../../support/cli.js';
import { runSequence } from '../../support/run.js';
import { SampleRun } from '../sample-run.js';

function screenOf(folder: string): string {
  const [header, items] = [readHeader(folder), new ReportItems(false)];
  for (const record of readTests(folder)) items.add(record);
  const tests = items.all(header, readEnding(folder)!);
  const subjects = [...new Set(tests.map(subjectOf))].map((subject) =>
    subjectFrom(
      tests.filter((test) => subjectOf(test) === subject),
      header,
      'index.html',
    ),
  );
  return firstScreen({ folder, header, subjects, linkTo: () => '#' }).replace(/(<[^>]*>)+/g, '|');
}

it("gives the yield that `refplane lot` gives, without the setup's steps", async () => {
  const { folder, store } = await runSequence({
    sequence: 'gan-power',
    units: ['A1', 'A2'],
    lot: 'L1',
    faults: ['early-compression'],
  });
  const { judged, passed } = (await summaryOf({ store })).yield;
  expect([judged, passed.final]).toEqual([2, 0]);
  expect(screenOf(folder)).toMatch(/Verified\|By Verification lines.*0\.0 %, 0 of 2.*A1.*bin power.*Power, p1db: .*A2/);
});

it('says that the setup failed, on what, and that no unit was judged', async () => {
  const { folder } = await runSequence({ sequence: 'gan-production', units: ['A1'], faults: ['swapped-lines'] });
  expect(screenOf(folder)).toMatch(/Setup failed.*No unit judged\|1 unit: 1 not tested.*failed.*LT\d, [a-z_]+: /);
});

it('opens a drift report with its trend', async () => {
  const { store, folder: first } = await runSequence({ sequence: 'nightly-drift', setBaseline: true });
  const { folder } = await runSequence({ sequence: 'nightly-drift', store, faults: ['cable-drift'] });
  expect(screenOf(first)).not.toMatch(/Yield|Control chart/);
  expect(screenOf(folder)).toMatch(/Setup failed.*Control chart.*port 2 has changed/);
});

it('passes no unit of a partial run', () => {
  const run = new SampleRun(scratch(), { partial: true });
  run.unit('A1', 8);
  run.end({ verdict: run.unit('A2', 4).verdict });
  expect(screenOf(run.folder)).toMatch(
    /0\.0 %, 0 of 1\|2 units: 1 failed, 1 with no verdict.*A1.*Only some of its steps/,
  );
});

it('folds a long list of failures away, and says how many', () => {
  const run = new SampleRun(scratch());
  for (let unit = 1; unit <= 9; unit++) run.unit(`A${unit}`, 4);
  run.end({ verdict: 'fail' });
  expect(screenOf(run.folder)).toMatch(/A6&.*3 more that did not pass\|A7&/);
});
