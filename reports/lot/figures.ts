import { formatValue } from '../../harness/base/format.js';
import type { Axis, LineFigure, Series } from '../../harness/records/figure.js';
import type { Limits } from '../../harness/statistics/capability.js';
import { movingRanges, type ControlLimits, type ProportionChart } from '../../harness/statistics/control-chart.js';
import type { LotSummary, ParameterSummary } from '../../harness/statistics/lot/summary.js';
import type { Rank } from '../plots/ranking.js';
import { nameOf, percent } from './tables.js';

/** A longer chart keeps only the highest and the lowest value of each of this many stretches. */
const STRETCHES = 75;
/** The table has the rest. */
const MOST_RANKS = 12;
/** A limit further from the readings than this many times their range would squeeze them into a line. */
const LIMIT_REACH = 4;

const count = (label: string): Axis => ({ label, units: '' });
const IN_ORDER = count('Unit, in the order of testing');

/** The checks that failed most often at the first pass, with their running share of all such failures. */
export function paretoRanks({ pareto }: LotSummary): Rank[] {
  const total = pareto.reduce((sum, { firstPass }) => sum + firstPass, 0);
  let sum = 0;
  return pareto
    .filter(({ firstPass }) => firstPass > 0)
    .slice(0, MOST_RANKS)
    .map((failure) => ({
      name: nameOf(failure),
      value: failure.firstPass,
      remark: `${failure.firstPass} (${percent((sum += failure.firstPass), total)} so far)`,
    }));
}

export function failureFigure({ proportions, groupSize, centre, lower, upper }: ProportionChart): LineFigure {
  const limits = { centre: 100 * centre, lower: 100 * lower, upper: 100 * upper };
  return {
    kind: 'lines',
    title: `First-pass failures in groups of ${groupSize} (p chart)`,
    x: count('Group, in the order of testing'),
    y: { label: 'Failed', units: '%' },
    series: controlSeries(
      proportions.map((share) => 100 * share),
      limits,
      1,
    ),
  };
}

/** The histogram and, given two readings or more, the individuals and moving range charts. */
export function parameterFigures(parameter: ParameterSummary): LineFigure[] {
  const { values, chart, basis, check, units } = parameter;
  const axis = { label: basis === 'margin' ? 'Margin' : check.of, units };
  const histogram = histogramFigure(parameter, axis);
  if (!chart) return [histogram];
  const ranges = controlSeries(movingRanges(values), chart.movingRange, 2);
  return [
    histogram,
    { kind: 'lines', title: 'Individuals', x: IN_ORDER, y: axis, series: controlSeries(values, chart, 1) },
    { kind: 'lines', title: 'Moving range', x: IN_ORDER, y: { label: 'Change', units }, series: ranges },
  ];
}

function histogramFigure({ histogram, limits, least, most, units }: ParameterSummary, x: Axis): LineFigure {
  const top = 1.1 * Math.max(...histogram.counts);
  const reach = LIMIT_REACH * (most - least || Infinity);
  const sides = (['min', 'max'] satisfies (keyof Limits)[]).flatMap((side) => {
    const at = limits[side];
    if (at === undefined) return [];
    const isNear = at > least - reach && at < most + reach;
    const label = `${side} ${formatValue(at, units)}${isNear ? '' : ', off the scale'}`;
    return { label, style: 'limit', x: isNear ? [at, at] : [], y: isNear ? [0, top] : [] } as const;
  });
  const bars = { label: '', style: 'bars', x: histogram.centres, y: histogram.counts } as const;
  return { kind: 'lines', title: 'Histogram', x, y: count('Units'), series: [bars, ...sides] };
}

/** `first` is the number of the first value. */
function controlSeries(values: readonly number[], { centre, lower, upper }: ControlLimits, first: number): Series[] {
  const shown = extremesOf(values);
  const outside = shown.filter((index) => values[index] < lower || values[index] > upper);
  const points = (indices: readonly number[]): Pick<Series, 'x' | 'y'> => ({
    x: indices.map((index) => index + first),
    y: indices.map((index) => values[index]),
  });
  const across = (level: number): Pick<Series, 'x' | 'y'> => ({
    x: [first, first + values.length - 1],
    y: [level, level],
  });
  return [
    { label: '', style: values.length > STRETCHES ? 'line' : 'line-points', ...points(shown) },
    { label: 'Mean', style: 'guide', ...across(centre) },
    ...[lower, upper].map((level): Series => ({ label: 'Control limit', style: 'limit', ...across(level) })),
    ...(outside.length > 0 ? [{ label: 'Beyond', style: 'points', ...points(outside) } as const] : []),
  ];
}

function extremesOf(values: readonly number[]): number[] {
  const length = Math.ceil(values.length / STRETCHES);
  const indices: number[] = [];
  for (let start = 0; start < values.length; start += length) {
    let [low, high] = [start, start];
    for (let index = start; index < Math.min(start + length, values.length); index++) {
      if (values[index] < values[low]) low = index;
      if (values[index] > values[high]) high = index;
    }
    indices.push(Math.min(low, high));
    if (low !== high) indices.push(Math.max(low, high));
  }
  return indices;
}
