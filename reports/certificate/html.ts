import { escapeMarkup } from '../../harness/base/safe-text.js';
import { fixtureQuantities } from '../../harness/checks/families/fixture.js';
import type { LotTest } from '../../harness/statistics/lot/lot.js';
import { tableHtml, tag } from '../lot/table-html.js';
import { timeOf, type TextTable } from '../lot/tables.js';
import { describeNote } from '../outline/outline.js';
import { caveatHtml, pageHtml, plotsHtml, verdictHtml } from '../page.js';
import { nameOfSequence } from '../provenance.js';
import { describeStanding, headlineOf, lotOf, type Certificate, type ShownTest } from './certificate.js';
import { isOfFixture, type HalfFile } from './halves.js';
import { attemptTable, checkTables, traceTable } from './tables.js';

export const NO_HALVES =
  'There are no halves: its test solved none over a first tier, or its run folder could not be read on this computer.';

const OF_A_CALIBRATION = new Set(fixtureQuantities().flatMap(({ name, ofCalibration }) => (ofCalibration ? name : [])));

const CAVEATS = {
  launches:
    'No check judged its launches. A calibration hides them, so a bad launch can pass every check on this page.',
  clock: 'Only the clocks say that its retest came after its failure, since neither run knew of the other.',
  conditions: 'A record of release 1 lacks bias, dwell and sweep, so these could not be compared for its retest.',
};

export function certificateHtml(certificate: Certificate, halves: readonly HalfFile[] = []): string {
  const { serial, shown, issuedAt } = certificate;
  const headline = headlineOf(certificate);
  // A page that certifies nothing does not call itself a certificate.
  const title = `${headline.isPass ? 'Test certificate' : 'Test record'}: ${serial}`;
  const issued = `As the records stood at ${timeOf(issuedAt)} UTC. A later test or hold can change this.`;
  return pageHtml(title, `${serial}: ${headline.words}`, [
    tag('p', `${subjectOf(shown.at(-1)!.attempt)}. ${issued}`),
    verdictHtml(headline),
    ...caveatsOf(certificate, headline.stamp).map(caveatHtml),
    tableHtml(attemptTable(certificate)),
    isOfFixture(certificate) ? halvesHtml(halves) : '',
    ...shown.map((test) => testHtml(test, headline.stamp)),
  ]);
}

function subjectOf(attempt: LotTest): string {
  const { device, unitType } = attempt.run.header;
  return `${unitType ? 'Fixture' : (device?.part ?? 'Unit')}, serial number ${attempt.serial}, ${lotOf(attempt)}`;
}

function caveatsOf(certificate: Certificate, stamp?: string): string[] {
  const { standings, otherStandings, shown } = certificate;
  const hasLaunchCheck = shown.some(({ attempt }) => attempt.checks.some(({ of }) => of.startsWith('launch')));
  const why = stamp?.includes('SIMULATED') ? 'no real part was measured' : 'recorded data was judged again';
  const caveats = [
    ...(stamp ? [`${stamp}: ${why}. This page is no evidence of a test on a bench.`] : []),
    ...(isOfFixture(certificate) && !hasLaunchCheck ? [CAVEATS.launches] : []),
    ...standings.flatMap(({ caveat }) => (caveat ? CAVEATS[caveat] : [])),
    ...standings.flatMap(({ attempt }) =>
      attempt.run.ending ? [] : `UNFINISHED: its run in ${lotOf(attempt)} has not ended. It goes on, or was killed.`,
    ),
    ...otherStandings
      .filter(({ state }) => state !== 'passed')
      .map((each) => `Left out, with --source ${each.attempt.run.header.source}. ${describeStanding(each)}`),
  ];
  return [...new Set(caveats)];
}

/** The page holds the files too, so that the two cannot be parted. */
function halvesHtml(halves: readonly HalfFile[]): string {
  const heading = tag('h2', 'Fixture halves');
  if (halves.length === 0) return heading + caveatHtml(NO_HALVES);
  const links = halves.map(({ name, text }) => {
    const address = `data:text/plain;base64,${Buffer.from(text).toString('base64')}`;
    return `<a download="${escapeMarkup(name)}" href="${address}">${escapeMarkup(name)}</a>`;
  });
  const keys = halves.map(({ side, name }) => `${side}: ${JSON.stringify(name)}`).join(', ');
  const use = `, solved by "${halves[0].calibration}". To take the fixture off a calibration at the cables, give that step `;
  return `${heading}<p>${links.join(' and ')}${escapeMarkup(use)}${tag('code', `plane: { deembed: { ${keys} } }`)}.</p>`;
}

function testHtml(test: ShownTest, stamp?: string): string {
  const { attempt, record, figures, calibrations } = test;
  const { header, host } = attempt.run;
  const notes = record?.steps.flatMap((step) => step.notes).filter(({ level }) => level !== 'info') ?? [];
  return [
    tag('h2', `${nameOfSequence(header)}, in ${lotOf(attempt)} at ${timeOf(attempt.startedAt)} UTC`),
    ...[attempt.hold, attempt.error].flatMap((text) => (text ? caveatHtml(text) : [])),
    tag('p', `Each value is the one nearest to its limit. ${uncertaintyOf(test)}`),
    ...checkTables(test).map(minorTable),
    ...[...new Set(notes.map(describeNote))].map((note) => tag('p', note)),
    record
      ? plotsHtml(figures, stamp)
      : caveatHtml(`There are no plots, since the test's folder on ${host} was not read.`),
    ...[traceTable(test), ...calibrations].map((table) => `<section>${minorTable(table)}</section>`),
  ].join('\n');
}

function uncertaintyOf({ attempt, record }: ShownTest): string {
  const observations = record?.steps.flatMap((step) => step.observations) ?? [];
  return [
    observations.some(({ budget }) => budget) && 'The uncertainty of an RF value is statistical, at 95 %.',
    observations.some(({ residuals, budget }) => residuals && !budget) &&
      'The uncertainty of an RF value is the worst case.',
    attempt.checks.some(({ uncertainty }) => uncertainty === undefined) && 'A dash means that no uncertainty is known.',
    attempt.checks.some(({ of }) => OF_A_CALIBRATION.has(of)) &&
      'The figures of the launches, crosstalk, lines and inserts have no stated uncertainty, and their limits have no guard band.',
  ]
    .filter(Boolean)
    .join(' ');
}

/** Under a test's own heading, and with each failure marked. */
function minorTable(table: TextTable): string {
  const html = tableHtml(table, (row): Record<string, string> => {
    const result = table.rows[row][table.columns.indexOf('Result')] ?? '';
    return /^(FAIL|NOT)/.test(result) ? { Result: `<span class="failed">${escapeMarkup(result)}</span>` } : {};
  });
  return html.replace(/^<h2>(.*?)<\/h2>/s, '<h3>$1</h3>');
}
