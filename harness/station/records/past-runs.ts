import { access } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { FIRST_PAGE } from '../../../reports/allure/pages.js';
import type { ListedRun } from '../../history/answers/runs.js';
import { isLocked } from '../../records/lock.js';
import type { SharedFiles } from '../shared-files.js';
import type { PastRun } from '../view.js';

/** Only of a run on this computer is it known whether it has a report, and whether it still goes on. */
export async function pastRun({ folder, host, ...run }: ListedRun, files: SharedFiles): Promise<PastRun> {
  if (host !== hostname()) return run;
  if (run.verdict === undefined && isLocked(folder)) return { ...run, isRunning: true };
  const report = join(folder, 'report', FIRST_PAGE);
  return (await exists(report)) ? { ...run, report: files.report(report) } : run;
}

const exists = (path: string): Promise<boolean> =>
  access(path).then(
    () => true,
    () => false,
  );
