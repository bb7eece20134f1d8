// What a report says before any click: whether the bench verified, the yield, and which units failed on what.
import { plural } from '../../harness/base/format.js';
import { escapeMarkup } from '../../harness/base/safe-text.js';
import { isOfValue } from '../../harness/checks/quantities.js';
import { readTest } from '../../harness/records/read.js';
import type { RunHeader, StepRecord, TestRecord } from '../../harness/records/record.js';
import { trendsOf } from '../figures/step.js';
import { percent } from '../lot/tables.js';
import { describeBiases, describeNote, describeResult, failuresOf, isGrave } from '../outline/outline.js';
import { drawFigure } from '../plots/draw.js';
import { stampOf } from '../provenance.js';
import { countOf, STATE_WORDS, tallyOf, type State, type Subject } from './subjects.js';

/** More rows than `open` are folded away. Beyond `most` only the list of tests has them. */
const ROWS = { open: 6, most: 500 };
const MOST_REASONS = 3;
const WORST_FIRST: readonly State[] = ['failed', 'hold', 'none'];

interface Tile {
  readonly heading: string;
  readonly answer: string;
  readonly detail: string;
  readonly state: State;
}

export interface Run {
  readonly folder: string;
  readonly header: RunHeader;
  readonly subjects: readonly Subject[];
  readonly linkTo: (subject: Subject) => string;
}

export function firstScreen(run: Run): string {
  const ofKind = (kind: Subject['kind']): Subject[] => run.subjects.filter((each) => each.kind === kind);
  const [setup, units] = [ofKind('setup'), ofKind('unit')];
  const steps = setup.flatMap((each) => recordOf(run, each)?.steps ?? []);
  const tiles = [benchTile(setup, steps, run.header), ...(units.length > 0 ? [yieldTile(units, run.header)] : [])];
  const troubled = [setup, ofKind('run'), units].flatMap((some) =>
    WORST_FIRST.flatMap((state) => some.filter((each) => each.state === state)),
  );
  const trends = steps.map((step) => trendHtml(step, run.header)).join('');
  const tables = troubleHtml(troubled, run);
  return `<div class="tiles">${tiles.map(tileHtml).join('')}</div>${units.length > 0 ? tables + trends : trends + tables}`;
}

const recordOf = ({ folder }: Run, subject: Subject): TestRecord | undefined =>
  subject.folder === undefined ? undefined : readTest(folder, subject.folder);

const listed = (names: readonly string[]): string => [...new Set(names)].join(', ');

function benchTile(setup: readonly Subject[], steps: readonly StepRecord[], { steps: planned = [] }: RunHeader): Tile {
  const tile = (state: State, answer: string, detail: string): Tile => ({ heading: 'Bench', state, answer, detail });
  const namesOf = (state: State): string[] => setup.filter((each) => each.state === state).map(({ name }) => name);
  if (namesOf('failed').length > 0) return tile('failed', 'Setup failed', `At ${listed(namesOf('failed'))}.`);
  if (namesOf('none').length > 0) return tile('none', 'Setup not finished', `At ${listed(namesOf('none'))}.`);
  const missed = planned.filter(({ kind, name }) => kind === 'setup' && !steps.some((step) => step.name === name));
  if (missed.length > 0) {
    return tile('none', 'Setup not finished', `Not reached: ${listed(missed.map(({ name }) => name))}.`);
  }
  // A standard that made the calibration, or a thermometer, proves nothing about it.
  const proofs = steps.filter(({ checks }) => checks.some((each) => !each.repeatabilityOnly && !isOfValue(each.check)));
  const repeated = setup.filter(({ attempts }) => attempts > 1).map(({ name }) => name);
  const again = repeated.length > 0 ? ` Done more than once: ${listed(repeated)}.` : '';
  if (proofs.length > 0) return tile('passed', 'Verified', `By ${listed(proofs.map(({ name }) => name))}.${again}`);
  const stored = steps.filter(({ remembered, setsReference }) => remembered && !setsReference);
  const basis = stored.map(
    ({ name, remembered }) => `${name} rests on what was stored on ${remembered!.madeAt.slice(0, 10)}. `,
  );
  return tile(
    'untested',
    'Not verified in this run',
    `${basis.join('')}No setup step checked it against an independent standard.`,
  );
}

function yieldTile(units: readonly Subject[], { lot }: RunHeader): Tile {
  const [passed, judged] = [countOf(units, 'passed'), units.filter(({ isJudged }) => isJudged).length];
  const worst = WORST_FIRST.find((state) => countOf(units, state) > 0);
  return {
    heading: lot === undefined ? 'Yield' : `Yield of this run of lot ${lot}`,
    answer: judged === 0 ? 'No unit judged' : `${percent(passed, judged)}, ${passed} of ${judged}`,
    detail: `${tallyOf(units, 'unit')}.`,
    state: worst ?? (passed === countOf(units) ? 'passed' : 'untested'),
  };
}

const tag = (name: string, text: string): string => `<${name}>${escapeMarkup(text)}</${name}>`;

const tileHtml = ({ heading, answer, detail, state }: Tile): string =>
  `<div class="tile ${state}">${tag('span', heading)}${tag('b', answer)}${tag('span', detail)}</div>`;

function trendHtml(step: StepRecord, header: RunHeader): string {
  const trends = trendsOf([step]);
  if (trends.length === 0) return '';
  const warnings = step.notes.filter(({ level }) => level === 'warning').map((note) => tag('p', describeNote(note)));
  const pictures = trends.map((figure) => drawFigure(figure, { stamp: stampOf(header), width: 870, height: 300 }));
  return `<div class="trend">${pictures.join('')}${warnings.join('')}</div>`;
}

function troubleHtml(troubled: readonly Subject[], run: Run): string {
  if (troubled.length === 0) return '';
  const rows = troubled.slice(0, ROWS.most).map((subject) => rowHtml(subject, run));
  const table = (some: readonly string[]): string => `<table>${some.join('')}</table>`;
  const [open, folded] = [rows.slice(0, ROWS.open), rows.slice(ROWS.open)];
  const rest =
    troubled.length > rows.length ? tag('p', `The search finds the other ${troubled.length - rows.length}.`) : '';
  const summary = tag('summary', `${troubled.length - open.length} more that did not pass`);
  return table(open) + (folded.length > 0 ? `<details>${summary}${table(folded)}${rest}</details>` : '');
}

function rowHtml(subject: Subject, run: Run): string {
  const { name, kind, state, reason, message, attempts } = subject;
  const record = recordOf(run, subject);
  const steps = record?.steps ?? [];
  const failures = failuresOf(steps);
  const shown = failures.slice(0, MOST_REASONS);
  const lines = [
    ...[reason, message ?? record?.error].filter((line) => line !== undefined),
    ...shown.map(({ step, result }) => `${kind === 'unit' ? step.name : result.subject}, ${describeResult(result)}`),
    ...(failures.length > shown.length ? [`and ${plural(failures.length - shown.length, 'more check')}`] : []),
    ...describeBiases(shown),
    ...steps.flatMap(({ notes }) => notes.filter(isGrave).map(describeNote)).slice(0, MOST_REASONS),
  ];
  const bin = state === 'failed' ? (subject.bin ?? record?.bin) : undefined;
  const remarks = [bin && `bin ${bin}`, attempts > 1 && `${attempts} attempts`].filter(Boolean).join(', ');
  const word = kind !== 'unit' && state === 'none' ? 'broken' : STATE_WORDS[state];
  return [
    `<tr><th><a href="${escapeMarkup(run.linkTo(subject))}">${escapeMarkup(name)}&nbsp;›</a></th>`,
    `<td><mark class="${state}">${word}</mark> ${tag('span', remarks)}</td>`,
    `<td>${lines.map((line) => tag('div', line)).join('')}</td></tr>`,
  ].join('');
}
