import { csvCell } from '../../harness/base/safe-text.js';
import { describeCheck } from '../../harness/checks/describe.js';
import type { CheckResult } from '../../harness/records/record.js';
import type { DetailedTest, Lot, StepReference } from '../../harness/statistics/lot/lot.js';
import { hasFailed, isPartialPass, STANDING_WORDS } from '../../harness/statistics/lot/standing.js';
import { markOf } from '../lot/caveats.js';
import { placesIn, shownOutcome, type Place } from './export.js';
import { untrustedOf } from './references.js';

type Cell = Parameters<typeof csvCell>[0];

/** Without it, Excel takes the file to be in the local code page. */
const BYTE_ORDER_MARK = '\ufeff';

const TEST_COLUMNS: Record<string, (test: DetailedTest, place: Place, lot: Lot) => Cell> = {
  lot: ({ run }) => run.header.lot,
  sequence: ({ run }) => run.header.sequence.name,
  source: ({ run }) => run.header.source,
  bench: ({ run }) => run.header.bench.name,
  operator: ({ run }) => run.header.operator,
  fixture: ({ run }) => run.header.fixture,
  run: ({ run }) => run.header.id,
  started: ({ startedAt }) => startedAt,
  test: ({ title }) => title,
  serial: ({ serial }) => serial,
  attempt: (_, { attempt }) => attempt,
  first_pass: (_, { isFirstPass }) => isFirstPass,
  final: (_, { counts }) => counts,
  test_verdict: verdictOf,
  bin: (test, place, lot) =>
    test.serial === undefined || (place.followsFinal && !hasFailed(test))
      ? undefined
      : shownOutcome(test, place, lot).bin,
  error: ({ error }) => error,
};

const CHECK_COLUMNS: Record<string, (result: CheckResult) => Cell> = {
  step: ({ step }) => step,
  subject: ({ subject }) => subject,
  check: ({ check }) => describeCheck(check),
  of: ({ of }) => of,
  verdict: ({ verdict }) => verdict,
  worst: ({ worst }) => worst,
  units: ({ units }) => units,
  min: ({ min }) => min,
  max: ({ max }) => max,
  margin: ({ margin }) => margin,
  uncertainty: ({ uncertainty }) => uncertainty,
  frequency_hz: ({ frequency }) => frequency,
  bias: ({ bias }) => bias,
  reason: ({ reason, where }) => reason ?? where,
};

/** They come last, so that the columns of release 1 keep their places. */
const LOT_COLUMNS: typeof TEST_COLUMNS = {
  standing: (_, { standing }) => standing && STANDING_WORDS[standing.state],
  standing_reason: (_, { standing }) => standing?.reason,
  revision: ({ run }) => run.header.sequence.revision,
};

const REFERENCE_COLUMNS: Record<string, (reference: StepReference) => Cell> = {
  reference_plane: ({ plane }) => plane,
  reference_impedance: ({ impedance }) => impedance,
  untrusted: untrustedOf,
};

function referenceCells({ references }: DetailedTest, result: CheckResult | undefined): Cell[] {
  // A calibration has no check, and its one row says what it refers to.
  const reference = result ? references.get(result.step) : [...references.values()].at(0);
  return Object.values(REFERENCE_COLUMNS).map((cellOf) => reference && cellOf(reference));
}

function verdictOf(test: DetailedTest, place: Place, lot: Lot): string {
  const own = isPartialPass(test) ? 'partial' : test.verdict;
  if (test.serial === undefined) return own;
  const { state } = shownOutcome(test, place, lot);
  return { passed: 'pass', failed: 'fail', hold: 'hold', none: own === 'pass' ? 'error' : own }[state];
}

const line = (cells: readonly Cell[]): string => `${cells.map((cell) => csvCell(cell)).join(',')}\r\n`;

/** One row for each check, and one for a test that has none. */
export async function* csvExport(lot: Lot, tests: AsyncIterable<DetailedTest>): AsyncGenerator<string> {
  const [placeOf, mark] = [placesIn(lot), markOf(lot)];
  yield (
    BYTE_ORDER_MARK +
    line([
      ...Object.keys(TEST_COLUMNS),
      ...Object.keys(CHECK_COLUMNS),
      ...Object.keys(LOT_COLUMNS),
      'records',
      ...Object.keys(REFERENCE_COLUMNS),
    ])
  );
  for await (const test of tests) {
    const place = placeOf(test);
    const [front, back] = [TEST_COLUMNS, LOT_COLUMNS].map((columns) =>
      Object.values(columns).map((cellOf) => cellOf(test, place, lot)),
    );
    const results = test.checks.length > 0 ? test.checks : [undefined];
    yield results
      .map((result) =>
        line([
          ...front,
          ...Object.values(CHECK_COLUMNS).map((cellOf) => result && cellOf(result)),
          ...back,
          mark,
          ...referenceCells(test, result),
        ]),
      )
      .join('');
  }
}
