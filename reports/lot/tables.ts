import { formatValue } from '../../harness/base/format.js';
import { describeCheck } from '../../harness/checks/describe.js';
import type { Gauge } from '../../harness/statistics/gauge.js';
import type { IndexedRun, Lot, Parameter } from '../../harness/statistics/lot/lot.js';
import { HOLD_BIN, STANDING_WORDS } from '../../harness/statistics/lot/standing.js';
import type { LotSummary, NotableUnit, ParameterSummary } from '../../harness/statistics/lot/summary.js';
import { stampOf } from '../provenance.js';

// The one wording of a lot, for the terminal and the page.

export interface TextTable {
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly string[])[];
  readonly note?: string;
}

const NONE = '-';
const CHECKS_TO_NAME = 3;
/** Fewer readings than this give only a rough Cpk or gauge study. */
const ENOUGH_READINGS = 30;
/** AIAG's bounds on the gauge's share of the variation. */
const GAUGE_SHARE = { acceptable: 0.1, marginal: 0.3 };

const SOURCE_WORDS = { bench: 'measured on the bench', simulator: 'SIMULATED', replay: 'REPLAYED' };

export const nameOf = ({ step, check }: Pick<Parameter, 'step' | 'check'>): string =>
  `${step}: ${describeCheck(check)}`;

/** What sets the lot's source apart from a real bench. */
export function stampOfLot({ runs }: Pick<Lot, 'runs'>): string | undefined {
  const words = runs.flatMap(
    ({ header }) => stampOf({ ...header, partial: false, correlation: undefined })?.split(', ') ?? [],
  );
  return [...new Set(words)].join(', ') || undefined;
}

export const titleOf = ({ name, sequence, source, runs }: LotSummary): string => {
  const revision = revisionsOf(runs);
  return `Lot ${name}: ${sequence}${revision && ` (revision ${revision})`}, ${SOURCE_WORDS[source]}`;
};

export const revisionsOf = (runs: readonly IndexedRun[]): string =>
  [...new Set(runs.flatMap(({ header }) => header.sequence.revision ?? []))].join(', ');

/** A share is never rounded to all or nothing. */
export function percent(part: number, whole: number): string {
  if (whole === 0) return NONE;
  const share = (100 * part) / whole;
  return `${(part > 0 && part < whole ? Math.min(99.9, Math.max(0.1, share)) : share).toFixed(1)} %`;
}

export function yieldsOf({ yield: { judged, passed, retested } }: LotSummary): [name: string, value: string][] {
  return [
    ['Units judged', String(judged)],
    ['First-pass yield', `${percent(passed.firstPass, judged)} (${passed.firstPass})`],
    ['Final yield', `${percent(passed.final, judged)} (${passed.final})`],
    ['Retested', String(retested)],
  ];
}

export function binTable({ yield: { passed, judged, held }, bins }: LotSummary): TextTable {
  const onHold = held.length > 0 ? [{ bin: HOLD_BIN, firstPass: 0, final: held.length }] : [];
  return {
    title: 'Bins',
    columns: ['Bin', 'First pass', 'Final', 'Final share'],
    rows: [{ bin: 'pass', ...passed }, ...bins, ...onHold].map(({ bin, firstPass, final }) => [
      bin,
      String(firstPass),
      String(final),
      percent(final, judged),
    ]),
  };
}

export function unitTable({ notable }: LotSummary): TextTable {
  return {
    title: 'Failed, retested and held units',
    columns: ['Serial number', 'Standing', 'Bin', 'Attempts', 'Why'],
    rows: notable.map(({ serial, standing, bin, attempts, reason, history }) => [
      serial,
      STANDING_WORDS[standing],
      bin ?? NONE,
      String(attempts),
      reason ?? failuresIn(history, standing === 'failed'),
    ]),
  };
}

/** Of a failed unit, what it failed last. Of any other, what it failed first. */
function failuresIn(history: NotableUnit['history'], isFailed: boolean): string {
  const failures = history.filter(({ failed }) => failed.length > 0);
  const names = failures.at(isFailed ? -1 : 0)?.failed.map(nameOf) ?? [];
  const more = names.length > CHECKS_TO_NAME ? `; and ${names.length - CHECKS_TO_NAME} more` : '';
  return names.length === 0
    ? ''
    : `${isFailed ? '' : 'At first it failed '}${names.slice(0, CHECKS_TO_NAME).join('; ')}${more}`;
}

export function paretoTable({ pareto }: LotSummary): TextTable {
  const total = pareto.reduce((sum, { firstPass }) => sum + firstPass, 0);
  let sum = 0;
  return {
    title: 'Pareto of failures',
    columns: ['Check', 'First pass', 'Cumulative', 'Final'],
    rows: pareto.map((failure) => [
      nameOf(failure),
      String(failure.firstPass),
      percent((sum += failure.firstPass), total),
      String(failure.final),
    ]),
    note: 'A unit counts for each check that it failed, but not for those that were not measured.',
  };
}

export function capabilityTable({ parameters }: LotSummary): TextTable {
  const index = (value: number | undefined): string => value?.toFixed(2) ?? NONE;
  const few = parameters.some(({ values }) => values.length < ENOUGH_READINGS);
  return {
    title: 'Capability',
    columns: ['Check', 'Units', 'Mean', 'Std dev', 'Cp', 'Cpk', 'Ppk', 'Beyond 3σ'],
    rows: parameters.map((each) => [
      labelOf(each),
      String(each.values.length),
      formatValue(each.mean, each.units),
      each.deviation === undefined ? NONE : formatValue(each.deviation, each.units, 2),
      ...[each.cp, each.cpk, each.ppk].map(index),
      String(each.chart?.outside.length ?? NONE),
    ]),
    note: `From each unit's first reading.${few ? ` With fewer than ${ENOUGH_READINGS} units, an index is only a hint.` : ''}`,
  };
}

export function gaugeTable({ parameters, appraiser }: LotSummary): TextTable {
  return {
    title: `Gauge R&R, by ${appraiser}`,
    columns: [
      'Check',
      'Study',
      'Repeatability',
      'Reproducibility',
      'Of variation',
      'Of tolerance',
      'Categories',
      'Gauge',
    ],
    rows: parameters.flatMap((each) => (each.gauge ? [gaugeRow(each, each.gauge)] : [])),
    note: `Standard deviations. A study is units × ${appraiser === 'bench' ? 'benches' : `${appraiser}s`} × trials; the usual one is 10 × 3 × 3.`,
  };
}

function gaugeRow(parameter: ParameterSummary, study: Gauge): string[] {
  const { parts, appraisers, trials, repeatability, reproducibility, gauge, total, categories } = study;
  const { min, max } = parameter.limits;
  return [
    labelOf(parameter),
    [parts, appraisers, trials].join(' × '),
    formatValue(repeatability, parameter.units, 2),
    reproducibility === undefined ? NONE : formatValue(reproducibility, parameter.units, 2),
    percent(gauge, total),
    min === undefined || max === undefined ? NONE : percent(6 * gauge, max - min),
    String(categories ?? NONE),
    gradeOf(study),
  ];
}

function gradeOf({ parts, appraisers, trials, gauge, total }: Gauge): string {
  if (gauge === 0) return 'no spread seen';
  if (parts * appraisers * trials < ENOUGH_READINGS) return 'too few to say';
  const share = gauge / total;
  return share < GAUGE_SHARE.acceptable ? 'acceptable' : share <= GAUGE_SHARE.marginal ? 'marginal' : 'unacceptable';
}

export function runTable({ runs }: Pick<Lot, 'runs'>): TextTable {
  return {
    title: 'Runs',
    columns: ['Run', 'Started (UTC)', 'Verdict', 'Bench', 'Operator', 'Fixture', 'Kit', 'Folder'],
    rows: runs.map(({ header, ending, host, folder }, index) => [
      String(index + 1),
      timeOf(header.startedAt),
      stamped(ending?.verdict, stampOf(header)),
      header.bench.name,
      header.operator ?? NONE,
      header.fixture ?? NONE,
      [header.kit?.name ?? NONE, header.kit?.serial].filter(Boolean).join(' '),
      `${host}: ${folder}`,
    ]),
  };
}

export const timeOf = (iso: string): string => iso.slice(0, 19).replace('T', ' ');

export const stamped = (verdict: string | undefined, stamp: string | undefined): string =>
  `${verdict ?? 'unfinished'}${stamp ? ` (${stamp})` : ''}`;

export const labelOf = (parameter: Parameter): string =>
  `${nameOf(parameter)}${parameter.basis === 'margin' ? ' (margin)' : ''}`;
