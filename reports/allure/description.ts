import { formatValue } from '../../harness/base/format.js';
import { escapeMarkup } from '../../harness/base/safe-text.js';
import type { CheckResult, RunHeader, TestRecord } from '../../harness/records/record.js';
import type { Evidence } from '../outline/evidence.js';
import { describeNote, isGrave, numbersOf, readingOf } from '../outline/outline.js';
import { factsOf, stampOf } from '../provenance.js';

const COLUMNS = ['Value', 'Uncertainty', 'Limit', 'Margin', 'Frequency', 'Bias'];
const MOST_ROWS = 60;
const MOST_SOURCES = 3;
const CELL = 'padding:3px 8px;text-align:left';
/** Its own background, so that it reads the same in a light and a dark page. */
const FAILED_ROW = 'background:#b91c1c;color:#fff;font-weight:600';

/** The HTML above a test's steps: what a reader should see without a click. */
export function describeTest(record: TestRecord, header: RunHeader, evidence?: Evidence): string {
  const { Source, Partial, Correlation } = factsOf(header);
  const caveats = stampOf(header) ? [Source, Partial, Correlation].filter(Boolean).map((text) => `${text}.`) : [];
  const notes = record.steps
    .flatMap((step) => step.notes)
    .filter((note) => (isGrave(note) ? record.verdict === 'pass' : note.level === 'warning'));
  const paragraphs = [caveats.join(' '), ...(evidence?.remainingErrors(record) ?? []), ...notes.map(describeNote)]
    .filter(Boolean)
    .map(paragraph)
    .join('');
  if (!evidence) return paragraphs + paragraph(`Its sweeps are in ${record.folder}; "--all-plots" draws them.`);
  const checks = record.steps.flatMap((step) => step.checks);
  const failed = checks.filter(({ verdict }) => verdict === 'fail');
  return (
    paragraphs +
    picture(evidence.overview(record)) +
    table(checks.length > MOST_ROWS ? failed.slice(0, MOST_ROWS) : checks, record.kind === 'setup') +
    biasTable(record) +
    budgetTable(checks, record.kind === 'setup')
  );
}

const paragraph = (text: string): string => `<p>${escapeMarkup(text)}</p>`;

function picture(svg: string | undefined): string {
  if (svg === undefined) return '';
  const source = `data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}`;
  return `<p><img alt="The main plots" style="max-width:100%" src="${source}"></p>`;
}

const row = (tag: string, cells: readonly string[], style = ''): string =>
  `<tr style="${style}">${cells.map((cell) => `<${tag} style="${CELL}">${escapeMarkup(cell).replaceAll('\n', '<br>')}</${tag}>`).join('')}</tr>`;

const tableOf = (head: readonly string[], rows: readonly string[]): string =>
  `<table style="border-collapse:collapse;font-size:12px">${row('th', head)}${rows.join('')}</table>`;

const nameOf = ({ subject, check, of }: CheckResult, withSubject: boolean): string =>
  `${withSubject ? `${subject}, ` : ''}${check.name ?? of}`;

/** A data sheet of the checks. A column that would be empty is left out. */
function table(checks: readonly CheckResult[], withSubjects: boolean): string {
  if (checks.length === 0) return '';
  const numbers = checks.map(numbersOf);
  const columns = COLUMNS.filter((name) => numbers.some((each) => each[name] !== undefined));
  const labels = checks.map((result) => nameOf(result, withSubjects));
  // The same quantity may be checked cold and hot, and then only the step tells the rows apart.
  const withSteps = checks.some(({ step }, index) => step !== checks[labels.indexOf(labels[index])].step);
  const rows = checks.map((result, index) => {
    const { step, verdict, marginal, repeatabilityOnly } = result;
    const remarks = [marginal && 'marginal', repeatabilityOnly && 'repeatability only'].filter(Boolean);
    const cells = [
      labels[index],
      ...columns.map((name) => numbers[index][name] ?? ''),
      [verdict.toUpperCase(), ...remarks].join(', '),
    ];
    const heading = `<tr><th colspan="${cells.length}" style="${CELL}">${escapeMarkup(step)}</th></tr>`;
    const startsStep = withSteps && step !== checks[index - 1]?.step;
    return (startsStep ? heading : '') + row('td', cells, verdict === 'fail' ? FAILED_ROW : '');
  });
  return tableOf(['Check', ...columns, 'Verdict'], rows);
}

/** What each bias point that a check names was, in volts and amperes. */
function biasTable({ steps }: TestRecord): string {
  const rows = steps.flatMap((step) =>
    step.checks.flatMap((result) => {
      const reading = readingOf(step, result);
      return reading === undefined ? [] : row('td', [result.bias ?? '', step.name, reading]);
    }),
  );
  const distinct = [...new Set(rows)].slice(0, MOST_ROWS);
  return distinct.length === 0 ? '' : `<br>${tableOf(['Bias point', 'Step', 'The supplies read'], distinct)}`;
}

/** The largest sources of each statistical uncertainty, with their shares of its variance. */
function budgetTable(checks: readonly CheckResult[], withSubjects: boolean): string {
  const rows = checks.flatMap((result) => {
    const { budget, uncertainty, units, frequency } = result;
    if (!budget || !uncertainty) return [];
    const sources = budget
      .slice(0, MOST_SOURCES)
      .map((line) => `${line.source} ${Math.round(100 * (line.uncertainty / uncertainty) ** 2)} %`);
    const place = `${result.step}: ${nameOf(result, withSubjects)}${frequency === null ? '' : ` at ${formatValue(frequency, 'Hz')}`}`;
    return [row('td', [place, `±${formatValue(uncertainty, units, 2)}`, sources.join('\n')])];
  });
  if (rows.length === 0 || checks.length > MOST_ROWS) return '';
  return `<br>${tableOf(['Uncertainty budget', 'At 95 %', 'Largest sources, by share of the variance'], rows)}`;
}
