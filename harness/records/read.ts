import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../base/errors.js';
import { plural } from '../base/format.js';
import { readText } from '../files/read.js';
import { RUN_FILES, TEST_FILES } from './layout.js';
import {
  RUN_FORMAT_VERSION,
  type EndingRecord,
  type RunEnding,
  type RunHeader,
  type RunResult,
  type TestRecord,
} from './record.js';
import type { Recording, RecordingsHeader } from './recording.js';
import { damaged, parseStored, readVersioned, requireVersion } from './versioned.js';

export function holdsRun(folder: string): boolean {
  return [RUN_FILES.header, RUN_FILES.result, RUN_FILES.spareHeader].some((name) => existsSync(join(folder, name)));
}

export function readHeader(folder: string): RunHeader {
  const file = join(folder, RUN_FILES.header);
  if (!existsSync(file)) {
    const remedy = `Give the folder that a run wrote, which holds ${RUN_FILES.header}.`;
    throw new InputError({ at: { file: folder }, cause: 'This is not a run folder.', remedy });
  }
  return readRecord<RunHeader>(file, 'id', 'startedAt', 'source', 'bench', 'sequence', 'inputs');
}

/** Undefined while the run goes on, or after it was killed. */
export function readEnding(folder: string): RunEnding | undefined {
  return readEndingRecord(folder)?.ending;
}

export function readEndingRecord(folder: string): EndingRecord | undefined {
  const file = join(folder, RUN_FILES.ending);
  return existsSync(file) ? readRecord<EndingRecord>(file, 'ending', 'tests') : undefined;
}

export function readResult(folder: string): RunResult | undefined {
  const file = join(folder, RUN_FILES.result);
  return existsSync(file) ? readRecord<RunResult>(file, 'id', 'verdict', 'tests', 'checks') : undefined;
}

export const indexOfTest = (testFolder: string): number => parseInt(testFolder.slice(RUN_FILES.tests.length + 1)) - 1;

/** Refuses a run that has lost a test's record, as half a copy has: the rest could pass for the whole. */
export function requireAllTests(folder: string): void {
  const present = testFolders(folder);
  const counted = readEndingRecord(folder)?.tests ?? readResult(folder)?.tests.length ?? 0;
  const expected = Math.max(counted, present.length > 0 ? indexOfTest(present.at(-1)!) + 1 : 0);
  const missing = expected - new Set(present.map(indexOfTest)).size;
  if (missing > 0) throw damaged(folder, `it lacks ${missing} of its ${plural(expected, 'test')}`);
}

/** The serial numbers that the run was asked to test, in order. */
export function readPlannedUnits(folder: string): string[] {
  const file = join(folder, RUN_FILES.units);
  return existsSync(file) ? readRecord<{ serials: string[] }>(file, 'serials').serials : [];
}

/** The folders of all tests that were begun, in order. */
export function begunTestFolders(folder: string): string[] {
  const tests = join(folder, RUN_FILES.tests);
  const names = existsSync(tests) ? readdirSync(tests).filter((name) => /^\d+-/.test(name)) : [];
  return names.sort((a, b) => parseInt(a) - parseInt(b)).map((name) => `${RUN_FILES.tests}/${name}`);
}

/** The folders of the tests that have ended, in order. */
export function testFolders(folder: string): string[] {
  return begunTestFolders(folder).filter((test) => existsSync(join(folder, test, TEST_FILES.record)));
}

export function readTest(folder: string, testFolder: string): TestRecord {
  return readRecord<TestRecord>(join(folder, testFolder, TEST_FILES.record), 'index', 'title', 'verdict', 'steps');
}

/** One at a time, so that a large lot needs no more memory than a small one. */
export function* readTests(folder: string): Generator<TestRecord> {
  requireAllTests(folder);
  for (const test of testFolders(folder)) yield readTest(folder, test);
}

/** Undefined when the test was killed before it wrote its first line. */
export function readRecordings(
  folder: string,
  testFolder: string,
): { header: RecordingsHeader; recordings: Recording[] } | undefined {
  const file = join(folder, testFolder, TEST_FILES.recordings);
  // What follows the last line end was cut off by a crash.
  const [first, ...rest] = existsSync(file) ? readText(file).split('\n').slice(0, -1) : [];
  if (first === undefined) return undefined;
  return {
    header: requireVersion(parseStored(first, file, 1), file, RUN_FORMAT_VERSION),
    recordings: rest.map((line, index) => parseStored(line, file, index + 2, (_, value) => value ?? NaN) as Recording),
  };
}

const readRecord = <T>(file: string, ...needed: (keyof T & string)[]): T =>
  readVersioned<T>(file, RUN_FORMAT_VERSION, needed);
