import { expect, it } from 'vitest';
import type { RunEnding, RunHeader, TestRecord } from '../../../harness/records/record.js';
import { ReportItems } from '../../../harness/runner/report-items.js';

const TIME = '2030-01-01T00:00:00.000Z';
const HEADER = { sequence: { file: 'a.yaml' } } as RunHeader;

function entriesOf(units: Partial<TestRecord>[], ending: Partial<RunEnding> = {}, allPlots = false) {
  const entries = new ReportItems(allPlots);
  units.forEach((unit, index) => {
    const serial = unit.serial ?? `S${index}`;
    const usual = { index, kind: 'unit', title: serial, serial, attempt: 1, verdict: 'pass' };
    entries.add({ ...usual, startedAt: TIME, finishedAt: TIME, ...unit } as TestRecord);
  });
  return entries.all(HEADER, { verdict: 'pass', finishedAt: TIME, untested: [], ...ending });
}

const outcomes = (...given: Parameters<typeof entriesOf>) =>
  entriesOf(...given).map(({ title, outcome }) => `${title} ${outcome}`);

it("adds a test for the run only when the others look better than the run's verdict or hide its error", () => {
  const broken = { serial: 'A', verdict: 'error', error: 'lost' } as const;
  expect(outcomes([{}], { verdict: 'aborted' })).toEqual(['S0 pass', 'The run aborted']);
  expect(outcomes([], { verdict: 'error', error: 'no analyser' })).toEqual(['The run error']);
  expect(outcomes([broken], { verdict: 'error', error: 'lost' })).toEqual(['A error']);
  expect(outcomes([broken], { verdict: 'error', error: 'no discharge' })).toEqual(['A error', 'The run error']);
  expect(outcomes([{ verdict: 'fail' }], { verdict: 'fail', error: 'The setup failed' })).toEqual(['S0 fail']);
  expect(outcomes([broken, { serial: 'A', attempt: 2 }], { verdict: 'error', error: 'lost' })).toContain(
    'The run error',
  );
});

it('shows each unit that was not reached once, and a great many as one test', () => {
  const ending = { verdict: 'aborted', untested: ['A', 'B', 'B'] } as const;
  expect(outcomes([{ serial: 'A', verdict: 'aborted' }], ending)).toEqual(['A aborted', 'unit B untested']);
  const untested = Array.from({ length: 900 }, (_, index) => `U${index}`);
  expect(entriesOf([{ verdict: 'fail' }], { verdict: 'fail', untested }).slice(1)).toMatchObject([
    { title: '900 units not reached, from U0 to U899', outcome: 'untested', units: 900 },
  ]);
});

it('lets a retest start last even when the clock was put back', () => {
  const early = '2029-01-01T00:00:00.000Z';
  const [first, second] = entriesOf([
    { serial: 'A' },
    { serial: 'A', attempt: 2, startedAt: early, finishedAt: early },
  ]);
  expect(second.start).toBeGreaterThan(first.start);
  expect(second.stop).toBeGreaterThanOrEqual(second.start);
});

it('stops drawing passed units after a hundred, and goes on with the failed ones', () => {
  const units = [...Array.from({ length: 101 }, () => ({})), { verdict: 'fail' } as const];
  const drawn = (allPlots: boolean) => entriesOf(units, { verdict: 'fail' }, allPlots).map((each) => each.illustrated);
  expect(drawn(false).slice(99)).toEqual([true, false, true]);
  expect(drawn(true)).not.toContain(false);
});
