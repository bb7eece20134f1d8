import { formatValue } from '../../harness/base/format.js';
import { describeBand, describeValue } from '../../harness/checks/describe.js';
import type { ConditionName } from '../../harness/conditions/condition.js';
import { CONDITIONS, recordedConditions } from '../../harness/conditions/table.js';
import type { CheckResult, RunHeader, StepRecord } from '../../harness/records/record.js';
import { describeDecision, hasFailed, isPartialPass } from '../../harness/statistics/lot/standing.js';
import { nameOf, stamped, timeOf, type TextTable } from '../lot/tables.js';
import { numbersOf, readingOf } from '../outline/outline.js';
import { factsOf, stampOf } from '../provenance.js';
import { isFailed, lotOf, type Certificate, type CertifiedAttempt, type ShownTest } from './certificate.js';

const NONE = '-';
const STATED: readonly ConditionName[] = ['bias', 'dwell', 'sweep', 'drive', 'values', 'method', 'kit'];

/** One table for each step, under the conditions that the step was measured in. */
export function checkTables({ attempt, record }: ShownTest): TextTable[] {
  const { checks, run, serial } = attempt;
  // The record has more than the history keeps, such as that a value is only a bound.
  const all = record?.steps.flatMap((step) => step.checks) ?? checks;
  return [...new Set(all.map(({ step }) => step))].map((name) => {
    const step = record?.steps.find((each) => each.name === name);
    const results = all.filter((result) => result.step === name);
    const withSubjects = results.some(({ subject }) => subject !== serial && subject !== name);
    return {
      title: name,
      columns: ['Check', 'Measured at', 'Value', 'Uncertainty', 'Limit', 'Margin', 'Result'],
      rows: results.map((result) => checkRow(result, step, withSubjects)),
      note: `${conditionsOf(run.header, name, serial)}${standardsOf(step, serial)}`,
    };
  });
}

function checkRow(result: CheckResult, step: StepRecord | undefined, withSubject: boolean): string[] {
  const { check, subject, frequency, bias, port, where, reason, marginal, repeatabilityOnly, notMeasured } = result;
  const { Uncertainty = NONE, Limit = NONE, Margin = NONE } = numbersOf(result);
  const name = [withSubject && `${subject}:`, check.name && `${check.name}:`, check.of, describeBand(check)];
  const place = [
    port && `port ${port}`,
    frequency !== null && formatValue(frequency, 'Hz', 6),
    bias,
    step && readingOf(step, result),
  ];
  const outcome = notMeasured
    ? 'NOT MEASURED'
    : isFailed(result)
      ? 'FAIL'
      : Limit === NONE
        ? 'recorded'
        : 'within limit';
  const remarks = [marginal && 'marginal', check.guardBand && 'guard band', repeatabilityOnly && 'repeatability only'];
  return [
    name.filter(Boolean).join(' '),
    place.filter(Boolean).join(', ') || NONE,
    describeValue(result),
    ...[Uncertainty, Limit, Margin],
    [outcome, ...remarks, where, reason].filter(Boolean).join('; '),
  ];
}

/** A fixture's check names only the standard that did worst. */
function standardsOf(step: StepRecord | undefined, serial?: string): string {
  const measured = step?.observations.map(({ subject }) => subject).filter((subject) => subject !== serial) ?? [];
  const named = [...new Set(measured)].map((standard) => {
    const times = measured.filter((each) => each === standard).length;
    return times > 1 && step?.type === 'verify' ? `${standard} (clamped ${times} times)` : standard;
  });
  return named.length > 0 ? ` Standards measured: ${named.join(', ')}.` : '';
}

function conditionsOf(header: RunHeader, step: string, serial?: string): string {
  if (!header.steps) return 'Release 1 did not record the conditions of a step. They are in its sequence file.';
  const recorded = recordedConditions(header, step, serial);
  const stated = CONDITIONS.flatMap(([name, { label }]) => {
    const { key, words } = recorded[name] ?? {};
    return STATED.includes(name) && key !== undefined && !['none', '0'].includes(key) ? `${label} ${words}` : [];
  });
  return stated.length > 0 ? `Conditions: ${stated.join(' · ')}.` : '';
}

export function attemptTable({ attempts, decisions }: Certificate): TextTable {
  const measured = attempts.map((attempt) => {
    const { header } = attempt.run;
    const where = [header.bench.name, !header.unitType && header.fixture].filter(Boolean).join(', ');
    const lot = header.correlation === undefined ? lotOf(attempt) : `lot ${header.correlation}`;
    const outcome = stamped(outcomeOf(attempt), stampOf(header));
    const row = [timeOf(attempt.startedAt), lot, header.sequence.name, where, outcome, remarksOn(attempt)];
    return { order: attempt.order, row };
  });
  const decided = decisions.map(({ header }) => ({
    order: header.decision!.order,
    row: [timeOf(header.startedAt), `lot ${header.lot}`, NONE, NONE, 'decision', describeDecision({ header })],
  }));
  return {
    title: 'Every test of this unit',
    columns: ['Time (UTC)', 'In', 'Sequence', 'Bench, fixture', 'Outcome', 'Remarks'],
    rows: [...measured, ...decided].sort((a, b) => a.order - b.order).map(({ row }) => row),
  };
}

function outcomeOf(attempt: CertifiedAttempt): string {
  if (attempt.hold) return 'held';
  return hasFailed(attempt) ? 'fail' : isPartialPass(attempt) ? 'no verdict' : attempt.verdict;
}

function remarksOn({ run, hold, error, checks }: CertifiedAttempt): string {
  const failed = [...new Set(checks.filter((result) => isFailed(result) && !result.notMeasured).map(nameOf))];
  return [
    run.header.correlation !== undefined && 'It does not count towards the standing.',
    hold,
    failed.length > 0 && `Failed ${failed.join('; ')}.`,
    error,
  ]
    .filter(Boolean)
    .join(' ');
}

export function traceTable({ attempt: { run, startedAt } }: ShownTest): TextTable {
  const { header, host } = run;
  const facts = {
    Tested: `${timeOf(startedAt)} UTC`,
    ...factsOf(header),
    Sequence: `${header.sequence.name}, from ${header.sequence.file}`,
    Started: undefined,
    // These are the run's, and would be read as the fixture's own. Each calibration names its kit.
    ...(header.unitType === 'fixture' && { Fixture: undefined, Part: undefined, Kit: undefined }),
    Run: `${header.id}, on ${host}`,
  };
  const rows = Object.entries(facts).filter((fact): fact is [string, string] => fact[1] !== undefined);
  return { title: 'Traceability', columns: ['Item', 'Value'], rows };
}
