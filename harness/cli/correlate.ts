import { dirname, join } from 'node:path';
import { Option, type Command } from 'commander';
import { correlationHtml } from '../../reports/correlation/html.js';
import { headlineOf, notesOn, offsetTable, offsetUnits, titleOf } from '../../reports/correlation/tables.js';
import { printable, safeFileName } from '../base/safe-text.js';
import { writeOutput } from '../files/write.js';
import { findStudy, type StudyChoice } from '../history/answers/correlation.js';
import { SOURCES } from '../history/answers/lot.js';
import { askHistory } from '../history/history.js';
import { lotReportPath } from '../records/reports.js';
import { DEFAULT_STORE } from '../session/request.js';
import { correlate, type Correlation } from '../statistics/correlation/correlation.js';
import { COMPARED_BY } from '../statistics/correlation/pairs.js';
import { collect, databaseOption, EXIT, warn } from './command.js';
import { limitsFor } from './offset-limits.js';
import { paintVerdict, tabulate } from './terminal/style.js';

const JSON_VERSION = 1;

interface Flags extends Omit<StudyChoice, 'lot'> {
  readonly limit?: readonly string[];
  readonly output?: string;
  readonly json?: boolean;
  readonly store: string;
  readonly database?: string;
}

export function define(command: Command): void {
  command
    .description('Qualifies a new fixture or bench against an old one, from the same transistors measured in both.')
    .argument('<lot>', "the transistors' lot")
    .addOption(new Option('--by <kind>', 'what is compared').choices(COMPARED_BY).default('fixture'))
    .requiredOption('--reference <name>', 'the fixture or bench that is trusted')
    .option('--candidate <name>', 'one to qualify (repeatable; default: every other in the lot)', collect)
    .option('--limit <check=amount>', 'the largest offset, such as "S21.db=0.2 dB" or ig=10% (repeatable)', collect)
    .addOption(
      new Option('--source <source>', 'which runs count (default: the first of these that has any)').choices(SOURCES),
    )
    .option('--sequence <name>', "only this sequence's runs")
    .option('-o, --output <file>', "the HTML report (default: in the store, beside the lot's)")
    .option('--json', 'print JSON')
    .option('--store <folder>', 'the store that the runs were made with', DEFAULT_STORE)
    .addOption(databaseOption())
    .action(qualify);
}

async function qualify(lot: string, flags: Flags): Promise<void> {
  const study = await askHistory(flags, { warn }, (database, unreadable) =>
    findStudy(database, { ...flags, lot }, unreadable),
  );
  const checks = study.candidates.flatMap((candidate) => candidate.checks);
  const correlation = correlate(study, limitsFor(flags.limit ?? [], checks));
  const { source, by, reference } = study;
  const folder = dirname(lotReportPath(flags.store, study.lot, '', source));
  const path = flags.output ?? join(folder, `correlation.${by}.${safeFileName(reference)}.${source}.html`);
  writeOutput(path, correlationHtml(correlation));
  console.log(flags.json ? asJson(correlation) : [...linesOf(correlation), '', `Report: ${path}`].join('\n'));
  process.exitCode = correlation.qualified ? EXIT.pass : EXIT.fail;
}

function linesOf(correlation: Correlation): string[] {
  const { isPass, words, reasons } = headlineOf(correlation);
  return [
    printable(titleOf(correlation)),
    ...correlation.candidates.flatMap((candidate) => {
      const { title, columns, rows } = offsetTable(candidate, correlation);
      const table = ['', printable(title), ...tabulate([columns, ...rows]), ...notesOn(candidate).map(printable)];
      return rows.length > 0 ? table : [];
    }),
    '',
    paintVerdict(isPass ? 'pass' : 'fail', words),
    ...[...reasons, ...correlation.remarks].map(printable),
  ];
}

function asJson({ runs, candidates, ...rest }: Correlation): string {
  const described = candidates.map(({ checks, ...candidate }) => ({
    ...candidate,
    checks: checks.map(({ parameter, ...found }) => {
      return { step: parameter.step, check: parameter.check, units: offsetUnits(parameter), ...found };
    }),
  }));
  const ids = runs.map(({ header }) => header.id);
  return JSON.stringify({ version: JSON_VERSION, ...rest, candidates: described, runs: ids }, null, 2);
}
