import type { LineFigure, Series } from '../../harness/records/figure.js';
import type { CorrelatedCheck, Correlation } from '../../harness/statistics/correlation/correlation.js';
import { rangeOf } from '../../harness/statistics/moments.js';
import { tableHtml, tag } from '../lot/table-html.js';
import { runTable } from '../lot/tables.js';
import { caveatHtml, pageHtml, plotsHtml, verdictHtml } from '../page.js';
import { headlineOf, labelOf, notesOn, offsetTable, offsetUnits, titleOf } from './tables.js';

export function correlationHtml(correlation: Correlation): string {
  const [title, headline] = [titleOf(correlation), headlineOf(correlation)];
  return pageHtml(title, `${title}: ${headline.words}`, [
    verdictHtml(headline),
    ...correlation.remarks.map(caveatHtml),
    ...correlation.candidates.flatMap((candidate) => [
      tableHtml(offsetTable(candidate, correlation)),
      ...notesOn(candidate).map((note) => tag('p', note)),
      plotsHtml(
        candidate.checks.flatMap((check) => offsetFigure(check, candidate.name, correlation.reference) ?? []),
        headline.stamp,
      ),
    ]),
    tableHtml(runTable(correlation)),
  ]);
}

/** Each unit's difference against its reading, which also shows an offset that grows with the value. */
function offsetFigure(check: CorrelatedCheck, candidate: string, reference: string): LineFigure | undefined {
  const { parameter, pairs, offset, limit } = check;
  if (!offset) return undefined;
  const x = pairs.map((pair) => pair.reference);
  const { least, most } = rangeOf(x);
  const across = (level: number): Pick<Series, 'x' | 'y'> => ({ x: [least, most], y: [level, level] });
  const band = offset.interval && { low: across(offset.interval.low).y, high: across(offset.interval.high).y };
  return {
    kind: 'lines',
    title: labelOf(parameter),
    x: { label: `In ${reference}`, units: parameter.units },
    y: { label: `${candidate} less ${reference}`, units: offsetUnits(parameter) },
    series: [
      { label: 'Offset', ...across(offset.mean), band },
      { label: 'Each unit', style: 'points', x, y: pairs.map(({ difference }) => difference) },
      { label: 'No offset', style: 'guide', ...across(0) },
      ...(limit ? [limit, -limit].map((level): Series => ({ label: 'Limit', style: 'limit', ...across(level) })) : []),
    ],
  };
}
