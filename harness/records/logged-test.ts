import type { SourceLocation } from '../base/errors.js';
import type { StepName } from '../bench/bench.js';
import { readRecordings } from './read.js';
import type { CheckResult, StepRecord, TestRecord } from './record.js';

export const KILLED = 'The run was killed, or its computer stopped';

/** A test that has no record, from what it logged as it went. A check that it failed stays failed. */
export function recordFromLog(folder: string, testFolder: string, error: string): TestRecord | undefined {
  const log = readRecordings(folder, testFolder);
  if (!log) return undefined;
  const { version, test, startedAt } = log.header;
  const finishedAt = log.recordings.at(-1)?.time ?? startedAt;
  const judged = log.recordings.flatMap((line) =>
    line.kind === 'check' ? { ...line, check: JSON.parse(line.result) as CheckResult } : [],
  );
  return {
    version,
    ...test,
    folder: testFolder,
    startedAt,
    finishedAt,
    verdict: 'aborted',
    error,
    steps: stepsWith(judged, test.at),
  };
}

/** Steps that hold nothing but their checks. */
export function stepsWith(
  judged: readonly { check: CheckResult; time: string; step?: StepName }[],
  at: SourceLocation,
): StepRecord[] {
  return [...new Set(judged.map(({ check }) => check.step))].map((name) => {
    const own = judged.filter(({ check }) => check.step === name);
    const checks = own.map(({ check }) => check);
    return {
      ...{ type: own[0].step?.type ?? '', name, at, startedAt: own[0].time, finishedAt: own.at(-1)!.time },
      verdict: checks.some(({ verdict }) => verdict === 'fail') ? 'fail' : 'aborted',
      ...{ checks, observations: [], calibrations: {}, notes: [], figures: [], tables: [], attachments: [] },
    };
  });
}
