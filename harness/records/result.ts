import { closeSync, fsyncSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { replaceFile } from '../files/replace.js';
import { writeAtomically } from '../files/write.js';
import { Attempts, summaryOf } from './attempts.js';
import { RUN_FILES } from './layout.js';
import { readHeader, readTest, readTests } from './read.js';
import {
  RUN_FORMAT_VERSION,
  type CalibrationSummary,
  type EndingRecord,
  type RunEnding,
  type StandingRecord,
  type TestSummary,
} from './record.js';

export function readAttempts(folder: string): Attempts<TestSummary> {
  const attempts = new Attempts<TestSummary>();
  for (const record of readTests(folder)) attempts.add(summaryOf(record));
  return attempts;
}

/** Ends the run. result.json is put together from the tests' own records, one at a time, so memory stays flat. */
export function writeResult(folder: string, ending: RunEnding): void {
  const standings = new Map<string | undefined, StandingRecord>(ending.standings?.map((each) => [each.serial, each]));
  const tests = readAttempts(folder)
    .all()
    .map((test) => {
      const found = test.superseded ? undefined : standings.get(test.serial);
      return found ? { ...test, standing: found.standing, bin: found.bin } : test;
    });
  const { version, ...header } = readHeader(folder);
  const path = join(folder, RUN_FILES.result);
  const file = openSync(`${path}.part`, 'w');
  try {
    const head = JSON.stringify({ version, ...ending, ...header }, null, 2);
    writeFileSync(file, `${head.slice(0, -'\n}'.length)},\n  "tests": [\n${lines(tests)}\n  ],\n  "checks": [`);
    let separator = '\n';
    const calibrations = new Map<string, CalibrationSummary>();
    for (const test of tests.filter(({ superseded }) => !superseded)) {
      const { steps } = readTest(folder, test.folder);
      for (const summary of steps.flatMap(({ summaries = [] }) => summaries)) calibrations.set(summary.file, summary);
      const checks = steps.flatMap((step) => step.checks);
      if (checks.length === 0) continue;
      writeFileSync(file, separator + lines(checks));
      separator = ',\n';
    }
    writeFileSync(file, `\n  ],\n  "calibrations": [\n${lines([...calibrations.values()])}\n  ]\n}\n`);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
  replaceFile(`${path}.part`, path);
  const record: EndingRecord = { version: RUN_FORMAT_VERSION, ending, tests: tests.length };
  writeAtomically(join(folder, RUN_FILES.ending), JSON.stringify(record, null, 2), { flush: true });
}

const lines = (items: readonly unknown[]): string => items.map((item) => `    ${JSON.stringify(item)}`).join(',\n');
