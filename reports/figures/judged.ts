// Puts what was judged onto a figure: the limit, the judged point, and why there is none.
import { isDeepStrictEqual } from 'node:util';
import { formatValue } from '../../harness/base/format.js';
import type { Check, CheckOutcome } from '../../harness/checks/check.js';
import { describeBand } from '../../harness/checks/describe.js';
import type { Figure, LineFigure, Mark, PlottedCheck, Series } from '../../harness/records/figure.js';

const SIGNS = { min: '≥', max: '≤' } as const;

/** Two checks of one quantity differ in their band or their bias point. */
export function titleOfCheck(check: Check, description: string): string {
  const bias = check.bias !== undefined && `(${check.bias})`;
  return [check.name ?? description, describeBand(check), bias].filter(Boolean).join(' ');
}

/** For a figure over frequency that has its limit already. */
export function withWorstPoint(outcome: CheckOutcome, figure: LineFigure): LineFigure {
  const { worst, frequency } = outcome;
  const point = worst === null || frequency === null ? undefined : { x: frequency, y: worst };
  return marked(figure, outcome, point, '');
}

/** The figure among a step's own that shows a check, with that check alone on it. */
export function ownPlotOf(outcome: CheckOutcome, figures: readonly Figure[]): LineFigure | undefined {
  const showing = figures.flatMap((figure) => {
    if (figure.kind !== 'lines') return [];
    const plotted = figure.checks?.find((each) => isOf(each, outcome) && each.limit !== 'none');
    return plotted ? { figure, plotted } : [];
  });
  const found = showing.find(({ plotted }) => isAtWorstBias(plotted, outcome)) ?? showing.at(0);
  if (!found) return undefined;
  const { figure, plotted } = found;
  const { check } = outcome;
  const title = figure.checks!.length > 1 ? `${figure.title}, ${titleOfCheck(check, check.of)}` : figure.title;
  return withResult({ ...figure, title }, plotted, outcome);
}

/** A figure with every check that is read off it. */
export function withResults(figure: LineFigure, outcomes: readonly CheckOutcome[]): LineFigure {
  return (figure.checks ?? []).reduce((drawn, plotted) => {
    const outcome = outcomes.find((each) => isOf(plotted, each));
    return outcome ? withResult(drawn, plotted, outcome) : drawn;
  }, figure);
}

const isOf = ({ check }: PlottedCheck, outcome: CheckOutcome): boolean => isDeepStrictEqual(check, outcome.check);

const isAtWorstBias = ({ bias }: { bias?: string }, outcome: CheckOutcome): boolean =>
  bias === undefined || bias === outcome.bias;

function withResult(figure: LineFigure, plotted: PlottedCheck, outcome: CheckOutcome): LineFigure {
  const { points, limit, check } = plotted;
  if (!points) return withWorstPoint(outcome, figure);
  const limited = { ...figure, series: [...figure.series, ...limitsOf(figure, plotted, outcome)] };
  if (!isAtWorstBias(plotted, outcome)) return limited;
  const there = points.filter((each) => (each.frequency ?? null) === outcome.frequency && isAtWorstBias(each, outcome));
  const off = ({ x, y }: { x: number; y: number }): number =>
    Math.abs((limit === 'ratio' ? x / y : y) - (outcome.worst ?? NaN));
  const point = outcome.worst === null ? undefined : there.toSorted((a, b) => off(a) - off(b)).at(0);
  return marked(limited, outcome, point, `${check.name ?? check.of} `);
}

function marked(
  figure: LineFigure,
  outcome: CheckOutcome,
  point: Omit<Mark, 'label'> | undefined,
  name: string,
): LineFigure {
  const { worst, frequency, units, verdict, marginal, lowerBound, reason } = outcome;
  const why = verdict === 'fail' && reason !== undefined ? [`${name}FAILED: ${reason}`] : [];
  const explained = why.length > 0 ? { ...figure, captions: [...why, ...(figure.captions ?? [])] } : figure;
  if (!point) return explained;
  const { x, y } = point;
  const label = [
    `${name}${lowerBound ? '≥ ' : ''}${formatValue(worst, units)}`,
    frequency === null ? '' : ` at ${formatValue(frequency, 'Hz')}`,
    marginal ? ' (marginal)' : '',
  ].join('');
  const others = (figure.marks ?? []).filter((mark) => mark.bad !== undefined || mark.x !== x || mark.y !== y);
  return { ...explained, marks: [{ x, y, label, bad: verdict === 'fail' }, ...others] };
}

/** A mask has the value that was in force at the judged point. */
function limitsOf({ series }: LineFigure, { check, limit = 'level' }: PlottedCheck, outcome: CheckOutcome): Series[] {
  const traces = series.filter(({ style }) => style !== 'limit');
  const [xs, ys] = [traces.flatMap(({ x }) => x), traces.flatMap(({ y }) => y.map((value) => value ?? 0))];
  if (limit === 'none' || xs.length === 0) return [];
  const span = [Math.min(...xs), Math.max(...xs)];
  return (['min', 'max'] as const).flatMap((side): Series[] => {
    const value = outcome[side];
    if (value === null) return [];
    const where = [
      typeof check[side] === 'object' ? `at ${formatValue(outcome.frequency, 'Hz')}` : describeBand(check),
      check.bias !== undefined && `(${check.bias})`,
    ];
    const label = [check.of, SIGNS[side], formatValue(value, outcome.units), ...where].filter(Boolean).join(' ');
    if (limit === 'ratio') {
      const reach = Math.min(span[1], Math.max(...ys) * value);
      return [{ label, style: 'limit', x: [0, reach], y: [0, reach / value] }];
    }
    const signs = limit === 'size' && ys.some((y) => y < 0) ? [1, -1] : [1];
    return signs.map((sign) => ({ label, style: 'limit', x: span, y: [sign * value, sign * value] }));
  });
}
