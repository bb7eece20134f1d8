import { findQuantity } from '../../harness/checks/quantities.js';
import type { Figure } from '../../harness/records/figure.js';
import type { CheckResult, StepRecord } from '../../harness/records/record.js';
import { calibrationFigures } from './calibration.js';
import { checkFigure } from './check.js';
import { ownPlotOf, withResults } from './judged.js';
import { recordedFigures } from './recorded.js';
import type { RunFiles } from './sweep.js';

const MOST_TRACES = 6;

/** Two steps may measure the same thing, cold and hot, so each title begins with its step. */
export const titleIn = ({ name }: StepRecord, title: string): string =>
  title.startsWith(`${name}: `) ? title : `${name} · ${title}`;

export const inStep = (step: StepRecord, figure: Figure): Figure => ({ ...figure, title: titleIn(step, figure.title) });

/** The plot of one check, for all the subjects whose results are given. The worst of them is marked. */
export function figureOfCheck(step: StepRecord, results: readonly CheckResult[], files: RunFiles): Figure | undefined {
  const worst = results.reduce((a, b) => (nearness(b) < nearness(a) ? b : a));
  const figure = ownPlotOf(worst, recordedFigures(step)) ?? sweptPlotOf(step, worst, results, files);
  return figure && inStep(step, figure);
}

function sweptPlotOf(
  step: StepRecord,
  worst: CheckResult,
  results: readonly CheckResult[],
  files: RunFiles,
): Figure | undefined {
  const { check } = worst;
  if (!['network', 'definition'].includes(findQuantity(check.of)?.needs ?? '')) return undefined;
  const judged = step.observations.filter(
    ({ subject, bias }) => results.some((each) => each.subject === subject) && (check.bias ?? bias) === bias,
  );
  const marked = judged.find(({ subject, bias }) => subject === worst.subject && (bias ?? null) === worst.bias);
  const others = judged.filter((each) => each !== marked).slice(0, MOST_TRACES - 1);
  const shown = judged.filter((each) => each === marked || others.includes(each));
  const sweeps = shown.flatMap((each) => files.sweep(each) ?? []);
  return checkFigure(results.length > 1 ? step.name : worst.subject, worst, sweeps);
}

/** What to look at first: any trend, then the failed checks, or else all checks, or else what the steps found out. */
export function* leadingFigures(steps: readonly StepRecord[], files: RunFiles): Generator<Figure> {
  const anyFailed = steps.some(({ checks }) => checks.some(failed));
  yield* trendsOf(steps);
  for (const step of steps) {
    const byCheck = new Map<string, CheckResult[]>();
    for (const result of step.checks) {
      const key = JSON.stringify(result.check);
      byCheck.set(key, [...(byCheck.get(key) ?? []), result]);
    }
    for (const results of byCheck.values()) {
      const figure = (!anyFailed || results.some(failed)) && figureOfCheck(step, results, files);
      if (figure) yield figure;
    }
  }
  for (const step of steps.filter(({ checks }) => !anyFailed || checks.some(failed))) {
    yield* ownFigures(step).filter((figure) => !isTrend(figure));
    for (const [name, file] of calibrationsMade(step)) {
      yield* calibrationFigures(name, files.calibration(file)).map((figure) => inStep(step, figure));
    }
  }
}

export const trendsOf = (steps: readonly StepRecord[]): Figure[] => steps.flatMap(ownFigures).filter(isTrend);

export const isTrend = (figure: Figure): boolean => figure.kind === 'lines' && figure.isTrend === true;

/** The figures in a step's record, with their checks' limits. One that is only a check's plot is left to that check. */
export function ownFigures(step: StepRecord): Figure[] {
  const figures = recordedFigures(step);
  const isOnlyOfCheck = (figure: Figure): boolean =>
    figure.kind === 'lines' &&
    figure.checks?.length === 1 &&
    step.checks.some((result) => ownPlotOf(result, figures)?.title === figure.title);
  return figures
    .filter((figure) => !isOnlyOfCheck(figure))
    .map((figure) => inStep(step, figure.kind === 'lines' ? withResults(figure, step.checks) : figure));
}

/** A comparison names its calibrations too, but the steps that made them have shown them. */
export const calibrationsMade = (step: StepRecord): [name: string, file: string][] =>
  isComparison(step) ? [] : Object.entries(step.calibrations);

const isComparison = ({ calibrations }: StepRecord): boolean => Object.keys(calibrations).length > 1;

const failed = ({ verdict }: CheckResult): boolean => verdict === 'fail';

/** A check can fail with a margin to spare, such as in an untrusted band. */
const nearness = (result: CheckResult): number => Math.min(result.margin ?? -Infinity, failed(result) ? -0 : Infinity);
