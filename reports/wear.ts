// The one wording of a fixture's wear, for the terminal and the page.
import { formatValue, plural } from '../harness/base/format.js';
import type { LineFigure } from '../harness/records/figure.js';
import { FEWEST_FOR_TREND, type Wear, type WearSeries } from '../harness/statistics/wear.js';
import { tableHtml, tag } from './lot/table-html.js';
import { timeOf, type TextTable } from './lot/tables.js';
import { caveatHtml, pageHtml, plotsHtml } from './page.js';

const NONE = '-';
const READINGS_IN_ROW = 6;

const stampOf = ({ source }: Wear): string | undefined => (source === 'simulator' ? 'SIMULATED' : undefined);

export const wearTitle = (wear: Wear): string =>
  `Fixture ${wear.fixture}: ${plural(wear.insertions, 'insertion')}${stampOf(wear) ? ` (${stampOf(wear)})` : ''}`;

const labelOf = ({ name, bench }: WearSeries, { series }: Wear): string =>
  series.some((other) => other.bench !== bench) ? `${name}, on ${bench}` : name;

export function wearWarnings(wear: Wear): string[] {
  const ofSeries = wear.series.flatMap((series) => {
    const { points, trend, units } = series;
    const last = points.at(-1)!;
    const said = last.passed ? [] : [`It failed when last measured, at ${timeOf(last.time)} UTC.`];
    if (trend)
      said.push(`Trend: it has worsened by ${formatValue(trend.lost, units, 2)} over ${trend.points} readings.`);
    if (trend?.left !== undefined && last.passed) {
      const left = Math.round(Number(trend.left.toPrecision(2)));
      const when = left > 0 ? `in about ${plural(left, trend.over)}` : `within one ${trend.over}`;
      said.push(`At that rate it reaches its limit ${when}.`);
    }
    return said.length > 0 ? `${labelOf(series, wear)}. ${said.join(' ')}` : [];
  });
  return [
    ...wear.damaged.map((folder) => `Records are missing or damaged in ${folder}, so the count may be low.`),
    ...ofSeries,
  ];
}

/** `limit` is how many of the newest runs are listed. */
export function wearTables(wear: Wear, limit: number): TextTable[] {
  const { runs, series } = wear;
  return [
    {
      title: 'Insertions',
      columns: ['Started (UTC)', 'Sequence', 'Bench', 'Insertions', 'In all'],
      rows: runs
        .slice(Math.max(0, runs.length - limit))
        .map(({ time, sequence, bench, insertions, total }) => [
          timeOf(time),
          sequence,
          bench,
          `${insertions}`,
          `${total}`,
        ]),
      note: runs.length > limit ? 'There are older runs; --limit shows more.' : undefined,
    },
    {
      title: 'Launches and verifications',
      columns: ['Check', 'Readings', 'First', 'Latest, in order', 'Last margin', 'Trend'],
      rows: series.map((each) => seriesRow(each, wear)),
      note: `A trend needs ${FEWEST_FOR_TREND} readings.`,
    },
  ];
}

function seriesRow(series: WearSeries, wear: Wear): string[] {
  const { points, units, trend } = series;
  const latest = points.slice(-READINGS_IN_ROW).map(({ value }) => (value === null ? NONE : formatValue(value, units)));
  const { margin } = points.at(-1)!;
  return [
    labelOf(series, wear),
    String(points.length),
    formatValue(points[0].value, units),
    latest.map((text) => text.replace(` ${units}`, '')).join(', '),
    margin === null ? NONE : formatValue(margin, units, 3),
    trend ? 'WORSENING' : points.length < FEWEST_FOR_TREND ? 'too few' : 'none',
  ];
}

export function wearHtml(wear: Wear, limit: number): string {
  const [insertions, checks] = wearTables(wear, limit).map((table) => tableHtml(table));
  const figures = wear.series.filter(({ points }) => points.length > 1).map((series) => marginFigure(series, wear));
  return pageHtml(wearTitle(wear), wearTitle(wear), [
    ...wearWarnings(wear).map(caveatHtml),
    checks || tag('p', 'No run has checked this fixture.'),
    plotsHtml(figures, stampOf(wear)),
    insertions,
  ]);
}

function marginFigure(series: WearSeries, wear: Wear): LineFigure {
  const { points, units, trend, better } = series;
  const isUsed = trend?.over !== 'day' && points[0].insertions < points.at(-1)!.insertions;
  const x = points.map(({ insertions }, place) => (isUsed ? insertions : place + 1));
  return {
    kind: 'lines',
    title: labelOf(series, wear),
    captions: [`From ${timeOf(points[0].time)} to ${timeOf(points.at(-1)!.time)} UTC`],
    x: { label: isUsed ? 'Insertions' : 'Reading, in order', units: '' },
    y: { label: better ? 'Worst value' : 'Margin', units },
    series: [
      { label: '', style: 'line-points', x, y: points.map(({ value, margin }) => (better ? value : margin)) },
      ...(better ? [] : [{ label: 'Limit', style: 'limit', x: [x[0], x.at(-1)!], y: [0, 0] } as const]),
    ],
  };
}
