import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { plural } from '../base/format.js';
import { writeAtomically } from '../files/write.js';
import { remainingUnits, wasJudged } from './attempts.js';
import { RUN_FILES, TEST_FILES } from './layout.js';
import { KILLED, recordFromLog } from './logged-test.js';
import { begunTestFolders, readEnding, readHeader, readPlannedUnits, readResult, readTest } from './read.js';
import { RUN_FORMAT_VERSION, type EndingRecord } from './record.js';
import { readAttempts, writeResult } from './result.js';
import { endingIn } from './salvage.js';
import { damaged, DamagedRecord } from './versioned.js';

/**
 * Gives a run whose process died the ending that it could not write. The caller holds the folder's lock. A result that
 * is there is never overwritten, since it may be all that is left of a test.
 */
export function closeAbandonedRun(folder: string): void {
  const { startedAt } = readHeader(folder);
  if (hasEnding(folder)) return;
  const result = readResult(folder);
  if (result) {
    const missing = result.tests.filter((test) => !existsSync(join(folder, test.folder, TEST_FILES.record))).length;
    if (missing > 0) throw damaged(folder, `it lacks ${missing} of its ${plural(result.tests.length, 'test')}`);
    const record: EndingRecord = { version: RUN_FORMAT_VERSION, ending: endingIn(result), tests: result.tests.length };
    return writeAtomically(join(folder, RUN_FILES.ending), JSON.stringify(record, null, 2), { flush: true });
  }
  const last = begunTestFolders(folder).at(-1);
  const lastSeen = (last && closeTest(folder, last)) ?? startedAt;
  const judged = readAttempts(folder).all().filter(wasJudged);
  const untested = remainingUnits(readPlannedUnits(folder), judged);
  writeResult(folder, { verdict: 'aborted', error: KILLED, finishedAt: lastSeen, untested });
}

/** An ending that is damaged counts as none where result.json can stand in for it. */
function hasEnding(folder: string): boolean {
  try {
    return readEnding(folder) !== undefined;
  } catch (error) {
    if (error instanceof DamagedRecord && readResult(folder)) return false;
    throw error;
  }
}

/** Gives the time of the test's last recording. */
function closeTest(folder: string, testFolder: string): string | undefined {
  const file = join(folder, testFolder, TEST_FILES.record);
  if (existsSync(file)) return readTest(folder, testFolder).finishedAt;
  const record = recordFromLog(folder, testFolder, KILLED);
  // Nothing is measured before the first line is written.
  if (record) writeAtomically(file, JSON.stringify(record), { flush: true });
  else rmSync(join(folder, testFolder), { recursive: true });
  return record?.finishedAt;
}
