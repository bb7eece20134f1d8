import { plural } from '../../base/format.js';
import { printable } from '../../base/safe-text.js';
import { wasJudged } from '../../records/attempts.js';
import type { RunEnding, RunHeader, TestSummary } from '../../records/record.js';
import { readAttempts } from '../../records/result.js';
import type { PreparedRun } from '../../session/request.js';
import { paint, paintVerdict, tabulate } from './style.js';

/** A longer table leaves the passed units out. */
const MOST_ROWS = 40;

/** The table of verdicts. It is read from the run folder, so it says what the record says. */
export function summaryLines(folder: string, { bench }: PreparedRun, ending: RunEnding): string[] {
  const tests = readAttempts(folder).all();
  const before = bench.kind === 'replay' ? bench.run?.tests : undefined;
  return [
    ...verdictTable(tests),
    ...yieldLine(tests),
    ...untestedLine(ending),
    ...(before ? changes(before, tests) : []),
  ];
}

export function verdictLine({ source, partial }: RunHeader, { verdict }: RunEnding): string {
  const remarks = [partial && 'partial run, not a full pass', source !== 'bench' && source].filter(Boolean);
  return `Verdict: ${paintVerdict(verdict)}${remarks.length > 0 ? ` (${remarks.join('; ')})` : ''}`;
}

function verdictTable(tests: readonly TestSummary[]): string[] {
  // A setup that was repeated in the middle of the lot still comes first.
  const counted = tests
    .filter(({ superseded }) => !superseded)
    .sort((a, b) => Number(a.kind === 'unit') - Number(b.kind === 'unit'));
  const shown = counted.filter(
    ({ kind, verdict }) => counted.length <= MOST_ROWS || kind === 'setup' || verdict !== 'pass',
  );
  if (shown.length === 0) return [];
  const rows = shown.map(({ title, verdict, bin, attempt }) => [
    title + (attempt > 1 ? ` (attempt ${attempt})` : ''),
    verdict.toUpperCase(),
    bin ?? '',
  ]);
  const heading = ['Test', 'Verdict', shown.some(({ bin }) => bin) ? 'Bin' : ''];
  return tabulate([heading, ...rows], (cell, row, column) => {
    if (row === 0) return paint('dim', cell);
    return column === 1 ? paintVerdict(shown[row - 1].verdict, cell) : cell;
  });
}

function yieldLine(tests: readonly TestSummary[]): string[] {
  const judged = tests.filter((test) => test.kind === 'unit' && wasJudged(test));
  const first = new Map(judged.toReversed().map((test) => [test.serial, test.verdict]));
  // A retest that broke takes a pass away.
  const last = new Map(tests.filter(({ serial }) => first.has(serial)).map((test) => [test.serial, test.verdict]));
  const passed = (verdicts: typeof first): number =>
    [...verdicts.values()].filter((verdict) => verdict === 'pass').length;
  if (last.size === 0) return [];
  const retests = judged.length > last.size ? `; ${passed(first)} passed at the first attempt` : '';
  return ['', `${passed(last)} of ${plural(last.size, 'unit')} passed${retests}.`];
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
