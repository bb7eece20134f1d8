import type { SourceLocation } from '../../harness/base/errors.js';
import { formatValue } from '../../harness/base/format.js';
import type { Verdict } from '../../harness/base/verdict.js';
import { describeCheck, describeOutcome } from '../../harness/checks/describe.js';
import type { CheckResult, Note, StepRecord, TestRecord } from '../../harness/records/record.js';
import { trendsOf } from '../figures/step.js';
import type { Attachment, Evidence } from './evidence.js';

/** A test as a tree of steps, ready for any reporter. */
export interface Outline {
  readonly title: string;
  readonly verdict: Verdict;
  /** Why it did not pass. */
  readonly message?: string;
  readonly at?: SourceLocation;
  readonly startedAt?: string;
  readonly finishedAt?: string;
  readonly parameters?: Readonly<Record<string, string | undefined>>;
  readonly steps: readonly Outline[];
  /** Made only when asked for, so that one step's plots are in memory at a time. */
  readonly attachments?: () => Attachment[];
}

const NOTE_HEADINGS = { info: 'Note', warning: 'Warning', diagnosis: 'Diagnosis', danger: 'DANGER' } as const;
const FAILURES_IN_MESSAGE = 12;

/** Without `evidence` the outline has no plots and no files. */
export function outlineTest(record: TestRecord, evidence?: Evidence): Outline {
  const { title, verdict, at, startedAt, finishedAt, serial, bin, attempt } = record;
  return {
    title,
    verdict,
    message: explain(verdict, record.steps, record.error),
    at: record.steps.flatMap(({ checks }) => checks).find(failed)?.check.at ?? at,
    startedAt,
    finishedAt,
    parameters: { 'Serial number': serial, Bin: bin, Attempt: attempt > 1 ? String(attempt) : undefined },
    steps: record.steps.map((step) => outlineStep(step, record.error, evidence)),
  };
}

export const describeNote = ({ level, text }: Note): string => `${NOTE_HEADINGS[level]}: ${text}`;

export const describeResult = (result: CheckResult): string =>
  `${result.check.name ?? result.of}: ${describeOutcome(result)}`;

type Failure = { readonly step: StepRecord; readonly result: CheckResult };

/** The volts and amperes behind each bias point that the failures name. */
export function describeBiases(failures: readonly Failure[]): string[] {
  const lines = failures.flatMap(({ step, result }) => {
    const reading = readingOf(step, result);
    return reading === undefined ? [] : `Bias ${result.bias} was ${reading}`;
  });
  return [...new Set(lines)];
}

/** The failed checks. One that was never measured is left out, unless there is no other. */
export function failuresOf(steps: readonly StepRecord[]): Failure[] {
  const all = steps.flatMap((step) => step.checks.filter(failed).map((result) => ({ step, result })));
  const measured = all.filter(({ result }) => !result.notMeasured);
  return measured.length > 0 ? measured : all;
}

/** What the supplies read at a check's bias point. */
export function readingOf({ observations }: StepRecord, { subject, bias }: CheckResult): string | undefined {
  const reading = observations.find((each) => each.subject === subject && each.bias === bias)?.reading;
  if (!reading) return undefined;
  return `Vgs ${formatValue(reading.vgs, 'V', 3)}, Vds ${formatValue(reading.vds, 'V', 3)}, Id ${formatValue(reading.id, 'A', 3)}`;
}

/** Such a note stands in the message of a test that did not pass. */
export const isGrave = ({ level }: Note): boolean => level === 'danger' || level === 'diagnosis';

const failed = ({ verdict }: { verdict: Verdict }): boolean => verdict === 'fail';

function outlineStep(step: StepRecord, error: string | undefined, evidence?: Evidence): Outline {
  const { name, verdict, at, startedAt, finishedAt } = step;
  const subjects = [...new Set([...step.observations, ...step.checks].map(({ subject }) => subject))];
  const groups = subjects.map((subject) => outlineSubject(step, subject, evidence));
  const only = groups.length === 1 ? groups[0] : undefined;
  const notes = step.notes.map((note): Outline => {
    const title = describeNote(note);
    return { title, at, steps: [], ...(isGrave(note) ? { verdict, message: title } : { verdict: 'pass' }) };
  });
  return {
    title: name,
    verdict,
    message: explain(verdict, [step], failed(step) ? undefined : error),
    at,
    startedAt,
    finishedAt,
    steps: [...outlineTrends(step, evidence), ...notes, ...(only?.steps ?? groups)],
    attachments: evidence && (() => [...(only?.attachments?.() ?? []), ...evidence.ofStep(step)]),
  };
}

/** A step's own attachments come after all that is within it, so a trend gets a place of its own, at the top. */
function outlineTrends(step: StepRecord, evidence?: Evidence): Outline[] {
  if (!evidence || trendsOf([step]).length === 0) return [];
  return [{ title: 'Trend', verdict: 'pass', at: step.at, steps: [], attachments: () => evidence.trendsOf(step) }];
}

function outlineSubject(step: StepRecord, subject: string, evidence?: Evidence): Outline {
  const checks = step.checks.filter((result) => result.subject === subject);
  return {
    title: checks.some(({ repeatabilityOnly }) => repeatabilityOnly) ? `${subject} (repeatability only)` : subject,
    verdict: checks.some(failed) ? 'fail' : 'pass',
    message: checks.filter(failed).map(describeResult).join('\n') || undefined,
    at: step.at,
    steps: checks.map((result) => outlineCheck(step, result, evidence)),
    attachments: evidence && (() => evidence.ofSubject(step, subject)),
  };
}

function outlineCheck(step: StepRecord, result: CheckResult, evidence?: Evidence): Outline {
  const title = describeResult(result);
  return {
    title,
    verdict: result.verdict,
    message: failed(result) ? title : undefined,
    at: result.check.at ?? step.at,
    parameters: { ...numbersOf(result), Supplies: readingOf(step, result) },
    steps: [],
    attachments: evidence && (() => evidence.ofCheck(step, result)),
  };
}

/** A check's numbers in words, by name. */
export function numbersOf(result: CheckResult): Record<string, string | undefined> {
  const { worst, min, max, margin, uncertainty, frequency, units } = result;
  const shown = (value: number | null | undefined, prefix = ''): string | undefined =>
    value === null || value === undefined ? undefined : prefix + formatValue(value, units);
  return {
    Check: describeCheck(result.check),
    Value: formatValue(worst, units),
    Limit: [shown(min, '≥ '), shown(max, '≤ ')].filter(Boolean).join(', ') || undefined,
    Margin: shown(margin),
    Uncertainty: uncertainty === undefined ? undefined : `±${formatValue(uncertainty, units, 2)}`,
    Budget: result.budget?.map((line) => `${line.source} ±${formatValue(line.uncertainty, units, 2)}`).join('; '),
    Frequency: frequency === null ? undefined : formatValue(frequency, 'Hz'),
    Bias: result.bias ?? undefined,
    Marginal: result.marginal ? 'within its uncertainty of the limit' : undefined,
    Shows: result.repeatabilityOnly ? 'repeatability only: the standard took part in the calibration' : undefined,
  };
}

function explain(verdict: Verdict, steps: readonly StepRecord[], error?: string): string | undefined {
  if (verdict === 'pass') return undefined;
  const failures = steps.flatMap(({ checks }) => checks).filter(failed);
  const shown = failuresOf(steps).slice(0, FAILURES_IN_MESSAGE);
  const notes = steps.flatMap((step) => step.notes).filter(isGrave);
  const lines = [
    error,
    ...shown.map(({ result }) => `${result.subject}, ${describeResult(result)}`),
    failures.length > shown.length && `and ${failures.length - shown.length} more`,
    ...describeBiases(shown),
    ...notes.map(describeNote),
  ];
  return lines.filter(Boolean).join('\n') || `The verdict is "${verdict}"`;
}
