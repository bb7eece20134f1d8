import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { hasResult, resultsFolderOf } from '../../reports/allure/test.js';
import { InputError, messageOf } from '../base/errors.js';
import { plural } from '../base/format.js';
import { readEnding, readHeader, readTests } from '../records/read.js';
import type { StandingRecord, TestHeading, TestRecord } from '../records/record.js';
import { Follower } from './follower.js';
import { Publisher } from './publisher.js';
import { ReportItems, type ReportItem } from './report-items.js';

export interface ReportOptions {
  /** Allure's history, which runs share. A run enters it once, however often its report is made. */
  readonly historyFile?: string;
  /** The tests that the run is likely to have. Playwright starts on them at once, while the bench is busy. */
  readonly expected?: readonly TestHeading[];
  /** Gives every unit of a large lot its plots and files. */
  readonly allPlots?: boolean;
  /** The units that stand otherwise than their last attempt says. Default: as the run's ending has them. */
  readonly standings?: readonly StandingRecord[];
}

export interface Reporting {
  /** Returns at once, and never throws. */
  testFinished(record: TestRecord): void;
  /** Gives the report's path. The run's ending must be in the folder. */
  finish(): Promise<string>;
  /** In place of `finish`: stops the processes, and makes no report. */
  abandon(): void;
}

/** Follows a run as it goes. The folder is the truth: whatever this misses is made from it at the end. */
export function startReporting(runFolder: string, options: ReportOptions = {}): Reporting {
  const folder = resolve(runFolder);
  const items = new ReportItems(options.allPlots ?? false);
  const publisher = new Publisher();
  const follower = tryToFollow(folder, options.expected ?? []);
  const abandon = (): void => {
    follower?.abandon();
    publisher.abandon();
  };
  const finish = async (): Promise<string> => {
    const [header, ending] = [readHeader(folder), readEnding(folder)];
    if (!ending) throw new Error('the run has not ended');
    const unseen: ReportItem[] = [];
    for (const record of readTests(folder)) if (!items.has(record)) unseen.push(items.add(record));
    const tests = items.all(header, { ...ending, standings: options.standings ?? ending.standings });
    const unseenIds = new Set(unseen.map(({ id }) => id));
    await follower?.close(tests.filter((item) => unseenIds.has(item.id) || item.folder === undefined));
    await makeMissingResults(folder, header.id, tests);
    return publisher.publish({ folder, tests, historyFile: options.historyFile && resolve(options.historyFile) });
  };
  return {
    testFinished: (record) => {
      if (!items.has(record)) follower?.add(items.add(record));
    },
    finish: () =>
      finish().catch((error: unknown) => {
        abandon();
        if (error instanceof InputError) throw error;
        const remedy = `The results are safe; "refplane report ${folder}" tries again.`;
        throw new Error(`No report could be made: ${messageOf(error)}\n  ${remedy}`, { cause: error });
      }),
    abandon,
  };
}

/** Makes allure-results and the report of a run that has ended, in place of any that it has. */
export function buildReport(folder: string, options: Omit<ReportOptions, 'expected'> = {}): Promise<string> {
  return startReporting(folder, options).finish();
}

/** Trouble here must not keep the bench from starting. If it lasts, it shows again when the report is due. */
function tryToFollow(folder: string, expected: readonly TestHeading[]): Follower | undefined {
  try {
    rmSync(resultsFolderOf(folder), { recursive: true, force: true });
    return new Follower(folder, expected);
  } catch {
    return undefined;
  }
}

/** After a worker or the runner died. The last try leaves the plots out, in case they were the cause. */
async function makeMissingResults(folder: string, runId: string, tests: readonly ReportItem[]): Promise<void> {
  const lacking = (item: ReportItem): boolean => !hasResult(folder, runId, item);
  let missing = tests.filter(lacking);
  let trouble: string | undefined;
  for (const plots of [true, false]) {
    if (missing.length === 0) return;
    const again = missing.map((item) => ({ ...item, illustrated: plots && item.illustrated }));
    trouble = await new Follower(folder).close(again);
    missing = missing.filter(lacking);
  }
  if (missing.length === 0) return;
  throw new Error(
    `Playwright recorded no result for ${plural(missing.length, 'test')}: ${trouble ?? 'it gave no reason'}`,
  );
}
