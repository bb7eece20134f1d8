// Reads what is left of a run folder. What one file has lost, another may still hold.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../base/errors.js';
import { plural } from '../base/format.js';
import { RUN_FILES, TEST_FILES } from './layout.js';
import { isLocked } from './lock.js';
import { KILLED, recordFromLog, stepsWith } from './logged-test.js';
import {
  begunTestFolders,
  indexOfTest,
  readEndingRecord,
  readHeader,
  readRecordings,
  readResult,
  readTest,
} from './read.js';
import { RUN_FORMAT_VERSION, type RunEnding, type RunHeader, type RunResult, type TestRecord } from './record.js';
import { damaged, readVersioned } from './versioned.js';

export interface SalvagedRun {
  readonly header: RunHeader;
  readonly ending?: RunEnding;
  /** What is wrong with the folder. Reading a test may add to it. */
  readonly troubles: unknown[];
  /** The folder of each test that has ended, or that ever will. */
  readonly tests: readonly string[];
  /** How many tests the run had, as far as can be told. */
  readonly count: number;
  /** Undefined when nothing is left of it. One that is not `whole` is never a pass. */
  read(testFolder: string): { record: TestRecord; whole: boolean } | undefined;
}

const LOST = 'Its record is missing or damaged';

/** It throws only when nothing says which run this is. */
export function salvageRun(folder: string): SalvagedRun {
  const troubles: unknown[] = [];
  const attempt = <T>(read: () => T): T | undefined => {
    try {
      return read();
    } catch (error) {
      troubles.push(error);
      return undefined;
    }
  };
  const result = once(() => attempt(() => readResult(folder)));
  const header =
    attempt(() => readHeader(folder)) ??
    attempt(() => spareHeader(folder, troubles[0])) ??
    headerIn(result(), troubles[0]);
  const counted = attempt(() => readEndingRecord(folder));
  const ending = counted?.ending ?? (result() && endingIn(result()!));

  const begun = begunTestFolders(folder);
  const hasRecord = (test: string): boolean => existsSync(join(folder, test, TEST_FILES.record));
  // A test that is under way has no record yet.
  const isUnderWay = (test: string): boolean =>
    !ending && test === begun.at(-1) && !hasRecord(test) && isLocked(folder);
  const present = begun.filter((test) => !isUnderWay(test));
  const stated = counted?.tests ?? result()?.tests.length ?? 0;
  const listed = present.length < stated ? (result()?.tests.map((test) => test.folder) ?? []) : [];
  const tests = [...new Set([...present, ...listed])].sort((a, b) => indexOfTest(a) - indexOfTest(b));
  const wasKilled = (test: string): boolean => !ending && test === begun.at(-1) && !hasRecord(test);
  // Nothing is measured before a test's first line is written.
  if (tests.length > 0 && wasKilled(tests.at(-1)!) && !attempt(() => readRecordings(folder, tests.at(-1)!)))
    tests.pop();
  const count = Math.max(stated, tests.length > 0 ? indexOfTest(tests.at(-1)!) + 1 : 0);
  const missing = count - new Set(tests.filter((test) => hasRecord(test) || wasKilled(test)).map(indexOfTest)).size;
  if (missing > 0) troubles.push(damaged(folder, `it lacks ${missing} of its ${plural(count, 'test')}`));

  const read: SalvagedRun['read'] = (test) => {
    const whole = hasRecord(test) ? attempt(() => readTest(folder, test)) : undefined;
    if (whole) return { record: whole, whole: true };
    const logged = attempt(() => recordFromLog(folder, test, wasKilled(test) ? KILLED : LOST));
    const record = (result() && recordInResult(result()!, test, logged)) ?? logged;
    return record && { record, whole: false };
  };
  return { header, ending, troubles, tests, count, read };
}

function once<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}

/** A record that is merely newer than this refplane is not damaged, and nothing stands in for it. */
const isDamage = (trouble: unknown): boolean => !/newer than this refplane/.test(messageOf(trouble));

function spareHeader(folder: string, trouble: unknown): RunHeader | undefined {
  const file = join(folder, RUN_FILES.spareHeader);
  return isDamage(trouble) && existsSync(file)
    ? readVersioned<RunHeader>(file, RUN_FORMAT_VERSION, ['id', 'bench', 'sequence'])
    : undefined;
}

const ENDING_KEYS: readonly string[] = [
  'finishedAt',
  'verdict',
  'error',
  'untested',
  'standings',
] satisfies (keyof RunEnding)[];

function headerIn(result: RunResult | undefined, trouble: unknown): RunHeader {
  if (!result || !isDamage(trouble)) throw trouble;
  const others = [...ENDING_KEYS, 'tests', 'checks', 'calibrations'];
  return Object.fromEntries(Object.entries(result).filter(([key]) => !others.includes(key))) as unknown as RunHeader;
}

export const endingIn = (result: RunResult): RunEnding =>
  Object.fromEntries(Object.entries(result).filter(([key]) => ENDING_KEYS.includes(key))) as unknown as RunEnding;

function recordInResult(result: RunResult, folder: string, logged?: TestRecord): TestRecord | undefined {
  const summary = result.tests.find((test) => test.folder === folder);
  if (!summary) return undefined;
  const { superseded, ...heading } = summary;
  const own = result.checks.filter(
    ({ subject, attempt }) => !superseded && subject === heading.serial && attempt === heading.attempt,
  );
  // Without its own time it counts as late as it can be, so that no pass is taken to follow it.
  const { startedAt, finishedAt } = logged ?? { startedAt: result.finishedAt, finishedAt: result.finishedAt };
  const steps = logged?.steps.length
    ? logged.steps
    : stepsWith(
        own.map((check) => ({ check, time: startedAt })),
        heading.at,
      );
  const lost = heading.verdict === 'pass' ? ({ verdict: 'error', bin: undefined, error: LOST } as const) : {};
  return { version: result.version, ...heading, startedAt, finishedAt, steps, ...lost };
}
