import { join } from 'node:path';
import { Option, type Command } from 'commander';
import { csvExport } from '../../reports/exports/csv.js';
import type { Export } from '../../reports/exports/export.js';
import { junitExport } from '../../reports/exports/junit.js';
import { stdfExport } from '../../reports/exports/stdf.js';
import { lotHtml } from '../../reports/lot/html.js';
import { lotJson } from '../../reports/lot/json.js';
import { savedAs } from '../../reports/lot/links.js';
import { streamOutput, writeOutput } from '../files/write.js';
import { detailedTests, findLot, SOURCES, type LotChoice } from '../history/answers/lot.js';
import type { Database } from '../history/database/schema.js';
import { askHistory, askRunFolder } from '../history/history.js';
import { holdsRun } from '../records/read.js';
import { lotReportPath, REPORT_FILES } from '../records/reports.js';
import { DEFAULT_STORE } from '../session/request.js';
import type { Lot } from '../statistics/lot/lot.js';
import { APPRAISERS, type Appraiser } from '../statistics/lot/readings.js';
import { summariseLot } from '../statistics/lot/summary.js';
import { databaseOption, warn } from './command.js';
import { lotLines } from './terminal/lot.js';

const EXPORTS = { csv: csvExport, junit: junitExport, stdf: stdfExport } satisfies Record<string, Export>;

interface Flags extends Omit<LotChoice, 'lot'>, Partial<Record<keyof typeof EXPORTS, string>> {
  readonly store: string;
  readonly database?: string;
  readonly appraiser?: Appraiser;
  readonly output?: string;
  readonly json?: boolean;
}

export function define(command: Command): void {
  command
    .description("Sums up a lot's yield, failures and capability, and writes its report.")
    .argument('<lot>', "a lot's name, or a run folder")
    .option('--store <folder>', 'the store that the runs were made with', DEFAULT_STORE)
    .addOption(databaseOption())
    .addOption(
      new Option('--source <source>', 'which runs count (default: the first of these that has any)').choices(SOURCES),
    )
    .option('--sequence <name>', "which sequence's runs count (default: the one that last tested a unit)")
    .addOption(new Option('--appraiser <kind>', 'what gauge R&R compares (default: what differs)').choices(APPRAISERS))
    .option('-o, --output <file>', 'the HTML report (default: in the store, or in the run folder)')
    .option('--json', 'print the summary as JSON')
    .option('--csv <file>', 'export every check as CSV')
    .option('--junit <file>', 'export the verdicts as JUnit XML')
    .option('--stdf <file>', 'export the units as STDF V4')
    .action(report);
}

async function report(name: string, flags: Flags): Promise<void> {
  const isFolder = holdsRun(name);
  const warnings: string[] = [];
  const options = {
    warn(warning: string): void {
      warnings.push(warning);
      warn(warning);
    },
  };
  const question = async (database: Database, unreadable: readonly string[]): Promise<Lot> => {
    const lot = await findLot(database, { ...flags, lot: isFolder ? undefined : name }, unreadable);
    await writeExports(database, lot, flags);
    return lot;
  };
  const lot = await (isFolder ? askRunFolder(name, options, question) : askHistory(flags, options, question));

  const summary = summariseLot(lot, flags.appraiser);
  const path =
    flags.output ??
    (isFolder ? join(name, REPORT_FILES.lot) : lotReportPath(flags.store, lot.name, lot.sequence, lot.source));
  writeOutput(path, savedAs(lotHtml(summary, warnings), path));
  console.log(flags.json ? lotJson(summary) : [...lotLines(summary), '', `Report: ${path}`].join('\n'));
}

async function writeExports(database: Database, lot: Lot, flags: Flags): Promise<void> {
  for (const [format, contentOf] of Object.entries<Export>(EXPORTS)) {
    const path = flags[format as keyof typeof EXPORTS];
    if (path === undefined) continue;
    await streamOutput(path, contentOf(lot, detailedTests(database, lot)));
  }
}
