import { tidyName } from '../../harness/base/names.js';
import { escapeMarkup } from '../../harness/base/safe-text.js';
import { describeOutcome } from '../../harness/checks/describe.js';
import { wasJudged } from '../../harness/records/attempts.js';
import type { DetailedTest, IndexedRun, Lot } from '../../harness/statistics/lot/lot.js';
import { isPartialPass, type Standing } from '../../harness/statistics/lot/standing.js';
import { unitsOf, untestedOf } from '../../harness/statistics/lot/units.js';
import { nameOf } from '../lot/tables.js';
import { element } from '../plots/svg.js';
import { factsOf, seriesOf } from '../provenance.js';
import { placesIn } from './export.js';
import { referenceLines } from './references.js';

interface Case {
  readonly name: string;
  readonly seconds?: number;
  readonly output?: readonly string[];
  readonly trouble?: {
    readonly kind: 'failure' | 'error' | 'skipped';
    readonly message: string;
    readonly details?: string;
  };
}

/** A suite for each run, with a case for each setup step and unit. Only the attempt that counts is there. */
export async function* junitExport(lot: Lot, tests: AsyncIterable<DetailedTest>): AsyncGenerator<string> {
  const placeOf = placesIn(lot);
  const suites = new Map(lot.runs.map((run) => [run, [] as Case[]]));
  for await (const test of tests) {
    const { counts, standing } = placeOf(test);
    if (counts) suites.get(test.run)!.push(caseOf(test, standing));
  }

  const isDamagedElsewhere = lot.unreadable.length > 0 || lot.incomplete.some((run) => !lot.runs.includes(run));
  const untested = new Set(untestedOf(lot, unitsOf(lot)));
  for (const [run, cases] of suites) {
    const missed = (run.ending?.untested ?? []).map(tidyName).filter((serial) => untested.delete(serial));
    for (const serial of missed)
      cases.push({ name: `unit ${serial}`, trouble: { kind: 'skipped', message: 'Not reached' } });
    const message = run.ending ? run.ending.error : 'The run has not ended';
    // A lot that its own failures stopped shows them already, and nothing broke.
    const isShown = run.ending?.verdict === 'fail' || cases.some(({ trouble }) => trouble?.message === message);
    if (message && !isShown) {
      cases.push({ name: 'The run', trouble: { kind: 'error', message } });
    }
    if (run.damaged || (run === lot.runs.at(-1) && isDamagedElsewhere))
      cases.push({ name: 'The records', trouble: { kind: 'error', message: 'Some are missing or damaged' } });
  }
  const content = [...suites].map(([run, cases]) => suiteOf(run, cases));
  yield '<?xml version="1.0" encoding="UTF-8"?>\n';
  yield `${element('testsuites', { name: lot.name, ...totalsOf([...suites.values()].flat()) }, lines(content))}\n`;
}

function caseOf(test: DetailedTest, standing?: Standing): Case {
  const seconds = (Date.parse(test.finishedAt) - Date.parse(test.startedAt)) / 1000;
  return { name: test.title, seconds, output: referenceLines(test), trouble: troubleOf(test, standing) };
}

function troubleOf(test: DetailedTest, standing?: Standing): Case['trouble'] {
  const { state, reason } = standing ?? {};
  if (state === 'passed') return undefined;
  if (state === 'hold') return { kind: 'failure', message: `On hold. ${reason}` };
  if (state === 'failed' && reason) return { kind: 'failure', message: reason };
  if (state === 'none' && reason && !isPartialPass(test)) return { kind: 'error', message: reason };
  if (!wasJudged(test)) return { kind: 'error', message: test.error ?? test.verdict };
  if (test.verdict === 'pass') {
    const isHalfDone = test.serial !== undefined && isPartialPass(test);
    return isHalfDone ? { kind: 'skipped', message: 'Only some steps were run' } : undefined;
  }
  const failures = test.checks
    .filter(({ verdict }) => verdict === 'fail')
    .map((result) => `${result.subject}, ${nameOf(result)}: ${describeOutcome(result)}`);
  return { kind: 'failure', message: failures.at(0) ?? test.error ?? test.verdict, details: failures.join('\n') };
}

function suiteOf({ header }: IndexedRun, cases: readonly Case[]): string {
  const suite = seriesOf(header);
  const properties = Object.entries(factsOf(header)).map(([name, value]) => element('property', { name, value }));
  const written = cases.map(({ name, seconds = 0, output = [], trouble }) => {
    const inner = trouble
      ? [element(trouble.kind, { message: trouble.message }, escapeMarkup(trouble.details ?? ''))]
      : [];
    if (output.length > 0) inner.push(element('system-out', {}, escapeMarkup(output.join('\n'))));
    return element('testcase', { name, classname: suite, time: seconds }, ...inner);
  });
  const attributes = { name: suite, timestamp: header.startedAt.slice(0, 19), ...totalsOf(cases) };
  return element('testsuite', attributes, lines([element('properties', {}, lines(properties)), ...written]));
}

function totalsOf(cases: readonly Case[]): Record<string, number> {
  const count = (kind: string): number => cases.filter(({ trouble }) => trouble?.kind === kind).length;
  const time = cases.reduce((sum, { seconds = 0 }) => sum + seconds, 0);
  return { tests: cases.length, failures: count('failure'), errors: count('error'), skipped: count('skipped'), time };
}

const lines = (elements: readonly string[]): string => `\n${elements.join('\n')}\n`;
