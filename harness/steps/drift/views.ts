import { formatValue, plural } from '../../base/format.js';
import type { Comparison } from '../../calibration/quality/compare.js';
import type { Check } from '../../checks/check.js';
import type { DriftNight } from '../../records/events.js';
import type { Figure, Series, Table } from '../../records/figure.js';
import { chartDrift } from '../../statistics/drift-chart.js';
import { boundFigure, trustedSeries } from '../common/bound-figure.js';
import type { DriftStep } from './plan.js';

const MS_A_DAY = 86_400_000;

const TERMS = {
  directivity: 'directivity',
  sourceMatch: 'source match',
  reflectionTracking: 'reflection tracking',
  loadMatch: 'load match',
  transmissionTracking: 'transmission tracking',
  crosstalk: 'isolation',
} as const;
const termNames = Object.keys(TERMS) as (keyof typeof TERMS)[];

/** Over the trusted frequencies of a check's band. */
export function largestOf(
  values: Float64Array,
  { frequencies, trusted }: Comparison,
  { from = 0, to = Infinity }: Check,
): number {
  const counts = (point: number): boolean =>
    trusted[point] === 1 && frequencies[point] >= from && frequencies[point] <= to;
  return values.reduce((most, value, point) => (counts(point) ? Math.max(most, value) : most), 0);
}

export function changeTable(comparison: Comparison, check: Check): Table {
  return {
    title: 'Largest change of each error term since the baseline',
    columns: ['Term', ...comparison.ports.map(({ port }) => `Port ${port + 1} driving`)],
    rows: termNames.map((term) => [
      TERMS[term],
      ...comparison.ports.map((port) => Number(largestOf(port[term], comparison, check).toPrecision(3))),
    ]),
  };
}

export function changeFigures({ bound, transistor }: DriftStep, comparison: Comparison): Figure[] {
  const line = (label: string, values: Float64Array): Series => trustedSeries(label, comparison, values);
  const ports = comparison.ports.map((port) => line(`port ${port.port + 1} alone`, port.bound));
  const { deviceBound } = comparison;
  return [
    boundFigure('Drift: bound for any passive device', [line('bound', comparison.bound), ...ports], bound),
    ...(deviceBound
      ? [boundFigure('Drift: bound for the stated transistor', [line('bound', deviceBound)], transistor?.check)]
      : []),
    ...comparison.ports.map((port) =>
      boundFigure(
        `Change of each error term, port ${port.port + 1} driving`,
        termNames.filter((term) => port[term].some((value) => value > 0)).map((term) => line(TERMS[term], port[term])),
      ),
    ),
  ];
}

/** The chart of the nights since a baseline, and what it warns of. The last night is tonight. */
export function controlChart(
  madeAt: string,
  nights: readonly DriftNight[],
  limit: number,
): { figure: Figure; warnings: string[] } {
  const days = nights.map(({ time }) => (Date.parse(time) - Date.parse(madeAt)) / MS_A_DAY);
  const { usual, step, trend } = chartDrift(
    nights.map(({ bound }, index) => ({ day: days[index], value: bound })),
    limit,
  );
  const [today, tonight] = [days.at(-1)!, nights.at(-1)!];
  const level = (label: string, value: number, style: Series['style']): Series => ({
    label,
    style,
    // Checks that were all made on one day would give an axis of thousandths.
    x: [0, Math.max(today, 1)],
    y: [value, value],
  });
  const series: Series[] = [
    { label: 'bound', style: 'line-points', x: days, y: nights.map(({ bound }) => bound) },
    ...tonight.ports.map((_, port) => ({
      label: `port ${port + 1} alone`,
      x: days,
      y: nights.map(({ ports }) => ports[port]),
    })),
    level('limit', limit, 'limit'),
    ...(usual ? [level('usual', usual.centre, 'guide'), level('usual + 3σ', usual.upper, 'guide')] : []),
  ];
  const warnings: string[] = [];
  if (step && usual) {
    warnings.push(
      `Drift has stepped up: ${formatValue(tonight.bound, '', 2)} tonight, against a usual ${formatValue(usual.centre, '', 2)}.`,
    );
  }
  if (trend) {
    const start = trend.firstDay;
    series.push({ label: 'trend', x: [start, today], y: [trend.value - trend.perDay * (today - start), trend.value] });
    const date = new Date(Date.parse(tonight.time) + Math.min(trend.daysToLimit, 36_500) * MS_A_DAY)
      .toISOString()
      .slice(0, 10);
    const when = `it reaches the limit in about ${plural(Math.round(trend.daysToLimit), 'day')}, around ${date}`;
    warnings.push(`Drift has risen steadily over the last ${trend.nights} nights. At this rate ${when}.`);
  }
  const figure: Figure = {
    kind: 'lines',
    title: `Control chart since the baseline of ${madeAt.slice(0, 10)}`,
    x: { label: 'Days since the baseline', units: '' },
    y: { label: '|ΔS|', units: '' },
    series,
    marks: [{ x: today, y: tonight.bound, label: 'tonight', bad: tonight.bound > limit || tonight.passed === false }],
  };
  return { figure, warnings };
}
