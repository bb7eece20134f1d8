// A process of its own: it reads one job from its standard input, and writes one page.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { AllureReport, resolveConfig } from '@allurereport/core';
import { messageOf } from '../../harness/base/errors.js';
import { readEnding, readHeader } from '../../harness/records/read.js';
import type { RunHeader } from '../../harness/records/record.js';
import { factsOf, stampOf } from '../provenance.js';
import { allureIdOf, downloadNames } from './downloads.js';
import { firstScreen } from './first-screen.js';
import { historyBefore, readHistory, withRun, writeHistory, type HistoryPoint } from './history.js';
import { finishedHtml } from './html.js';
import type { PageData } from './page-script.js';
import type { Page, Summary } from './pages.js';
import { identityOf } from './result.js';
import { STATE_WORDS, tallyOf, type Subject } from './subjects.js';
import { attachmentsOf, readResult, resultFileOf, resultsFolderOf, statusOf, uuidOf } from './test.js';

export interface PageJob {
  /** The run folder. */
  readonly folder: string;
  /** The folder for the page. */
  readonly output: string;
  readonly page: Page;
  readonly historyFile?: string;
}

type Config = Parameters<typeof resolveConfig>[0];

const CATEGORIES: Config['categories'] = {
  rules: [
    { name: 'Failed checks', matchers: { statuses: ['failed'] }, groupBy: [{ label: 'bin' }], groupByMessage: false },
    { name: 'No verdict: on hold, the bench broke, or the run was stopped', matchers: { statuses: ['broken'] } },
    { name: 'Not tested', matchers: { statuses: ['skipped'] } },
  ],
};

async function generate(job: PageJob): Promise<void> {
  const { folder, output, page } = job;
  const header = readHeader(folder);
  const work = mkdtempSync(join(output, 'work-'));
  const historyFile = page.title === undefined ? job.historyFile : undefined;
  const ownHistory = join(work, 'history.jsonl');
  writeHistory(ownHistory, historyBefore(attempt(() => (historyFile ? readHistory(historyFile) : [])) ?? [], header));

  const report = new AllureReport(await configure(job, header, work, ownHistory));
  await report.start();
  const downloads: PageData['downloads'] = {};
  for (const test of page.tests) {
    const file = resultFileOf(folder, header.id, test);
    const result = readResult(file);
    Object.assign(downloads, Object.fromEntries(downloadNames(test, result)));
    for (const source of attachmentsOf(result)) await report.readFile(join(resultsFolderOf(folder), source));
    await report.readFile(file);
  }
  for (const summary of page.summaries) await report.readFile(writeSummary(summary, header, work));
  // Allure passes over a result that it cannot read, and a failed unit must not vanish so.
  const { length } = await report.store.allTestResults({ includeRetries: true });
  if (length !== page.tests.length + page.summaries.length) throw new Error('it could not read every result');
  await report.done();

  const html = readFileSync(join(work, 'report', 'index.html'));
  writeFileSync(join(output, page.file), finishedHtml(html, page, { ...aboutTheRun(job, header), downloads }));
  const made = readHistory(ownHistory).at(-1) as HistoryPoint;
  if (historyFile) attempt(() => writeHistory(historyFile, withRun(readHistory(historyFile), made, header)));
  rmSync(work, { recursive: true });
}

function aboutTheRun({ folder, page: { file, subjects } }: PageJob, header: RunHeader): Omit<PageData, 'downloads'> {
  // A page that is alone may have been renamed, so a link within it names no file.
  const linkTo = (subject: Subject): string =>
    `${subject.page === file ? '' : subject.page}#${allureIdOf(uuidOf(header.id, subject))}`;
  return {
    firstScreen: firstScreen({ folder, header, subjects, linkTo }),
    units: subjects.filter(({ kind }) => kind === 'unit').map((unit) => [unit.name, linkTo(unit), unit.state]),
    stateWords: STATE_WORDS,
  };
}

/** For the history, which a report can do without. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

async function configure(
  { folder, page }: PageJob,
  header: RunHeader,
  work: string,
  historyPath: string,
): ReturnType<typeof resolveConfig> {
  const verdict = readEnding(folder)?.verdict.toUpperCase() ?? 'UNFINISHED';
  const stamp = stampOf(header);
  const name = `${header.sequence.name}: ${verdict}${stamp ? ` (${stamp})` : ''}`;
  const units = page.subjects.filter(({ kind }) => kind === 'unit');
  const options = { singleFile: true, reportLanguage: 'en', defaultSortBy: 'order,asc' };
  const config = {
    name: page.title === undefined ? name : `${name}. ${page.title}`,
    output: join(work, 'report'),
    historyPath,
    categories: CATEGORIES,
    variables: { Verdict: verdict, ...(units.length > 0 && { Units: tallyOf(units, 'unit') }), ...factsOf(header) },
    hideLabels: ['host', 'thread', 'framework', 'suite'],
    plugins: { awesome: { options } },
  };
  const resolved = await resolveConfig(config);
  // Allure adds a plug-in of its own, which writes files that nobody here reads.
  return { ...resolved, plugins: resolved.plugins?.filter(({ id }) => id === 'awesome') };
}

function writeSummary(summary: Summary, header: RunHeader, work: string): string {
  const file = join(work, `${summary.id}-result.json`);
  const result = {
    ...identityOf(summary, header),
    status: statusOf(summary.outcome),
    statusDetails: { message: summary.message },
    description: `These tests are in ${summary.page}. The Pages menu, at the top left, opens it.`,
  };
  writeFileSync(file, JSON.stringify(result));
  return file;
}

createInterface({ input: process.stdin })
  .on('close', () => process.exit(1))
  .once('line', (line) => {
    generate(JSON.parse(line) as PageJob).then(
      () => process.exit(0),
      (error: unknown) => process.stderr.write(messageOf(error), () => process.exit(1)),
    );
  });
