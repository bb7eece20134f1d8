import { plural } from '../../base/format.js';
import { tidyName } from '../../base/names.js';
import { printable } from '../../base/safe-text.js';
import { wasJudged } from '../../records/attempts.js';
import type { RunEnding, RunHeader, StandingName, StandingRecord, TestSummary } from '../../records/record.js';
import { readAttempts } from '../../records/result.js';
import type { LotLedger } from '../../session/lot-ledger.js';
import type { PreparedRun } from '../../session/request.js';
import { paint, paintStanding, paintVerdict, standingWord, tabulate } from './style.js';

/** A longer table leaves the passed units out. */
const MOST_ROWS = 40;

/** The table of verdicts. It is read from the run folder, so it says what the record says. */
export function summaryLines(folder: string, { bench }: PreparedRun, ending: RunEnding, lot: LotLedger): string[] {
  const tests = readAttempts(folder).all();
  const before = bench.kind === 'replay' ? bench.run?.tests : undefined;
  return [
    ...verdictTable(tests, ending.standings ?? []),
    ...yieldLines(tests, lot),
    ...untestedLine(ending),
    ...(before ? changes(before, tests) : []),
  ];
}

export function verdictLine({ source, partial }: RunHeader, { verdict, standings = [] }: RunEnding): string {
  const failed = standings.filter(({ standing }) => standing === 'failed').length;
  const remarks = [
    failed > 0 && `an earlier failure or a rejection stands for ${plural(failed, 'unit')}`,
    partial && 'partial run, not a full pass',
    source !== 'bench' && source,
  ].filter(Boolean);
  return `Verdict: ${paintVerdict(verdict)}${remarks.length > 0 ? ` (${remarks.join('; ')})` : ''}`;
}

function verdictTable(tests: readonly TestSummary[], standings: readonly StandingRecord[]): string[] {
  const exceptions = new Map<string | undefined, StandingRecord>(standings.map((each) => [each.serial, each]));
  // A setup that was repeated in the middle of the lot still comes first.
  const counted = tests
    .filter(({ superseded }) => !superseded)
    .sort((a, b) => Number(a.kind === 'unit') - Number(b.kind === 'unit'));
  const shown = counted.filter(
    ({ kind, verdict, serial }) =>
      counted.length <= MOST_ROWS || exceptions.has(serial) || kind === 'setup' || verdict !== 'pass',
  );
  if (shown.length === 0) return [];
  const rows = shown.map(({ title, verdict, bin, attempt, serial, setsReference }) => {
    const exception = exceptions.get(serial);
    const name = title + (attempt > 1 ? ` (attempt ${attempt})` : '');
    return exception
      ? [name, standingWord(exception.standing), exception.bin ?? '']
      : [name, setsReference && verdict === 'pass' ? 'SET' : verdict.toUpperCase(), bin ?? ''];
  });
  const heading = ['Test', 'Verdict', shown.some(({ bin }) => bin) ? 'Bin' : ''];
  return tabulate([heading, ...rows], (cell, row, column) => {
    if (row === 0) return paint('dim', cell);
    if (column !== 1) return cell;
    const { serial, verdict } = shown[row - 1];
    return exceptions.has(serial) ? paintStanding(exceptions.get(serial)!.standing, cell) : paintVerdict(verdict, cell);
  });
}

/** The run's own units, and then the whole lot where that is more. */
function yieldLines(tests: readonly TestSummary[], lot: LotLedger): string[] {
  const judged = tests.filter((test) => test.kind === 'unit' && wasJudged(test));
  const first = new Map(judged.toReversed().map((test) => [tidyName(test.serial!), test.verdict]));
  if (first.size === 0) return [];
  const { partial, lot: name } = lot.header;
  const last = new Map(tests.map((test) => [tidyName(test.serial ?? ''), test.verdict]));
  const standingOf = (serial: string): StandingName | undefined => lot.exception(serial)?.standing;
  const count = (holds: (serial: string) => boolean): number => [...first.keys()].filter(holds).length;
  const passed = count((serial) => (standingOf(serial) ?? last.get(serial))!.startsWith('pass'));
  const [held, atOnce] = [
    count((serial) => standingOf(serial) === 'hold'),
    count((serial) => first.get(serial) === 'pass'),
  ];
  const remarks = [
    held > 0 && `${held} on hold`,
    judged.length > first.size && `${atOnce} passed at the first attempt`,
  ];
  const own = [
    `${passed} of ${plural(first.size, 'unit')} passed${partial ? ' the chosen steps' : ''}`,
    ...remarks.filter(Boolean),
  ].join('; ');
  const whole = lot.yield();
  const more = name !== undefined && whole.judged > first.size;
  return [
    '',
    `${own}.`,
    ...(more ? [printable(`Lot ${name}: ${whole.passed.final} of ${plural(whole.judged, 'unit')} passed.`)] : []),
  ];
}

function untestedLine({ untested }: RunEnding): string[] {
  const more = untested.length > 10 ? ` and ${untested.length - 10} more` : '';
  return untested.length === 0 ? [] : ['', printable(`Not tested: ${untested.slice(0, 10).join(', ')}${more}.`)];
}

/** What a replay changed, against the run that it replays. */
function changes(before: readonly TestSummary[], after: readonly TestSummary[]): string[] {
  const earlier = new Map(before.map((test) => [test.title, test]));
  const rows = after.flatMap(({ title, verdict, bin, superseded }) => {
    const was = earlier.get(title);
    if (superseded || !was || was.verdict === verdict) return [];
    return [[title, `${was.verdict} -> ${verdict}`, (verdict === 'pass' ? was.bin : bin) ?? '']];
  });
  if (rows.length === 0) return ['', 'No verdict differs from the recorded run.'];
  return [
    '',
    `${plural(rows.length, 'verdict')} changed from the recorded run:`,
    ...tabulate(rows).map((line) => `  ${line}`),
  ];
}
