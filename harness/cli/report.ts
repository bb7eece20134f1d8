import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Option, type Command } from 'commander';
import { historyFileIn } from '../../reports/allure/history.js';
import { writeFigures } from '../../reports/outline/figure-files.js';
import { stampOf } from '../../reports/provenance.js';
import { messageOf } from '../base/errors.js';
import { plural } from '../base/format.js';
import { gather, runsBeside, type Gathered } from '../history/answers/lot.js';
import type { Database } from '../history/database/schema.js';
import { askHistory } from '../history/history.js';
import { runFoldersOf } from '../history/indexing/register.js';
import { lockRunFolder } from '../records/lock.js';
import { readEnding, readHeader, readTests } from '../records/read.js';
import type { StandingRecord, TestRecord } from '../records/record.js';
import { closeAbandonedRun } from '../records/recover.js';
import { ReportItems } from '../runner/report-items.js';
import { buildReport } from '../runner/reporting.js';
import { LotLedger } from '../session/lot-ledger.js';
import { DEFAULT_STORE } from '../session/request.js';
import { warn } from './command.js';

/** A run that was just killed may still hold its folder. */
const PATIENCE_SECONDS = 10;

export function define(command: Command): void {
  command
    .description(
      "Makes a run's allure-results and report again from its folder. A run that was killed ends as aborted.",
    )
    .argument('<run>', 'the run folder')
    .option('--store <folder>', "the store that holds Allure's history, if it exists", DEFAULT_STORE)
    .option('--all-plots', 'give every unit of a large lot its plots and files')
    .option('--figures <folder>', 'also write each plot there as an SVG file, with its numbers as CSV')
    // For the guardian, after the death of a run that wanted no report.
    .addOption(new Option('--record-only').hideHelp())
    .action(report);
}

interface ReportFlags {
  readonly store: string;
  readonly allPlots?: boolean;
  readonly figures?: string;
  readonly recordOnly?: boolean;
}

async function report(folder: string, { store, allPlots, figures, recordOnly }: ReportFlags): Promise<void> {
  const stamp = stampOf(readHeader(folder));
  const release = await lockRunFolder(folder, PATIENCE_SECONDS);
  try {
    closeAbandonedRun(folder);
    if (recordOnly) return;
    if (figures !== undefined) takeFigures(folder, figures, allPlots ?? false);
    const historyFile = existsSync(store) ? historyFileIn(store) : undefined;
    const path = await buildReport(folder, { historyFile, allPlots, standings: await presentStandings(folder, store) });
    console.log(`Verdict: ${readEnding(folder)?.verdict}${stamp ? ` (${stamp})` : ''}\nReport: ${path}`);
  } finally {
    release();
  }
}

/** Those of the tests that the report has plots for. */
function takeFigures(folder: string, output: string, allPlots: boolean): void {
  const items = new ReportItems(allPlots);
  let leftOut = 0;
  function* illustrated(): Generator<TestRecord> {
    for (const record of readTests(folder)) {
      if (items.add(record).illustrated) yield record;
      else leftOut++;
    }
  }
  const { written, missing } = writeFigures(folder, illustrated(), output);
  for (const why of missing) warn(`Some figures are missing: ${why}`);
  if (leftOut > 0) warn(`This large lot has ${plural(leftOut, 'test')} with no figures. --all-plots draws them too.`);
  console.log(`Figures: ${written} in ${output}`);
}

/** Later runs may have failed or held this run's units, or cleared them. */
async function presentStandings(folder: string, store: string): Promise<StandingRecord[]> {
  const header = readHeader(folder);
  const isInStore = existsSync(store) && runFoldersOf(store).includes(resolve(folder));
  const ask = async (database: Database): Promise<Gathered[]> => [
    await gather(database, await runsBeside(database, header), header.source),
  ];
  const database = process.env.REFPLANE_DATABASE || undefined;
  const known =
    isInStore && header.source !== 'replay'
      ? await askHistory({ store, database }, { warn }, ask).catch((error: unknown) => warn(messageOf(error)))
      : undefined;
  const found = new LotLedger(header, folder, known ?? []).exceptions();
  // Without the history, what the run knew of its lot is the best that there is.
  const recorded = known ? [] : (readEnding(folder)?.standings ?? []);
  return [...new Map([...recorded, ...found].map((each) => [each.serial, each])).values()];
}
