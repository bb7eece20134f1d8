import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Status, TestResult } from 'allure-js-commons';
import type { SourceLocation } from '../../harness/base/errors.js';
import { safeFileName } from '../../harness/base/safe-text.js';
import type { Verdict } from '../../harness/base/verdict.js';
import type { StandingRecord } from '../../harness/records/record.js';

/** One test of the report, in brief. */
export interface ReportedTest {
  /** Unique within the run. */
  readonly id: string;
  readonly kind: 'setup' | 'unit' | 'run';
  readonly title: string;
  readonly serial?: string;
  readonly attempt: number;
  readonly at: SourceLocation;
  readonly outcome: Verdict | 'untested';
  /** The folder of its record, if it has one. */
  readonly folder?: string;
  /** Of a unit's last attempt, when the unit stands otherwise. `outcome` and `message` then show the standing. */
  readonly standing?: StandingRecord;
  /** What broke, or why it was not tested. */
  readonly message?: string;
  /** How many units it stands for, when that is more than one. */
  readonly units?: number;
  /** In milliseconds since 1970. */
  readonly start: number;
  readonly stop: number;
}

const STATUS = { pass: 'passed', fail: 'failed', error: 'broken', aborted: 'broken', untested: 'skipped' } as const;

export const statusOf = (outcome: ReportedTest['outcome']): Status => STATUS[outcome] as Status;

/** What all attempts at one unit or setup step share, in every run. */
export const subjectOf = ({ kind, serial, title }: Pick<ReportedTest, 'kind' | 'serial' | 'title'>): string =>
  `${kind} ${serial ?? title}`;

export const resultsFolderOf = (runFolder: string): string => join(runFolder, 'allure-results');

/** Known beforehand, so that a result can be looked for, and one that is made again replaces the first. */
export const uuidOf = (runId: string, { id }: Pick<ReportedTest, 'id'>): string => `${safeFileName(runId)}-${id}`;

export function resultFileOf(runFolder: string, runId: string, test: Pick<ReportedTest, 'id'>): string {
  return join(resultsFolderOf(runFolder), `${uuidOf(runId, test)}-result.json`);
}

export const readResult = (file: string): TestResult => JSON.parse(readFileSync(file, 'utf8')) as TestResult;

/** The files that a result refers to, within allure-results. */
export function attachmentsOf({ attachments, steps }: Pick<TestResult, 'attachments' | 'steps'>): string[] {
  return [...attachments.map(({ source }) => source), ...steps.flatMap(attachmentsOf)];
}

/** Whether allure-results holds the test, with the right status. */
export function hasResult(runFolder: string, runId: string, test: ReportedTest): boolean {
  try {
    return readResult(resultFileOf(runFolder, runId, test)).status === statusOf(test.outcome);
  } catch {
    return false;
  }
}
