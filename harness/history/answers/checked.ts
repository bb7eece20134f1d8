import type { LotTest } from '../../statistics/lot/lot.js';
import type { Database } from '../database/schema.js';
import { testsOfRun, type StoredTest } from './tests.js';

/** A few attempts from any runs, each with its checks and steps. */
export async function withChecks(database: Database, attempts: readonly LotTest[]): Promise<(LotTest & StoredTest)[]> {
  const tests: (LotTest & StoredTest)[] = [];
  for (const attempt of attempts) {
    const [stored] = await testsOfRun(database, attempt.run.header.id, [attempt.index]);
    tests.push({ ...stored, ...attempt });
  }
  return tests;
}
