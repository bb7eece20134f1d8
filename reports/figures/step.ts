import { findQuantity } from '../../harness/checks/quantities.js';
import type { Figure } from '../../harness/records/figure.js';
import type { CheckResult, StepRecord } from '../../harness/records/record.js';
import { calibrationFigures } from './calibration.js';
import { checkFigure, withWorstPoint } from './check.js';
import type { RunFiles } from './sweep.js';

const MOST_TRACES = 6;

/** The plot of one check, for all the subjects whose results are given. The worst of them is marked. */
export function figureOfCheck(step: StepRecord, results: readonly CheckResult[], files: RunFiles): Figure | undefined {
  const worst = results.reduce((a, b) => (nearness(b) < nearness(a) ? b : a));
  const { check } = worst;
  const bound = boundOf(step);
  if (bound?.kind === 'lines') return withWorstPoint(worst, bound);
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

/** What to look at first: the failed checks, or else all checks, or else what the steps found out. */
export function* leadingFigures(steps: readonly StepRecord[], files: RunFiles): Generator<Figure> {
  const anyFailed = steps.some(({ checks }) => checks.some(failed));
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
    yield* ownFigures(step);
    for (const [name, file] of calibrationsMade(step)) yield* calibrationFigures(name, files.calibration(file));
  }
}

/** The figures in a step's record, but for the one that is its check's plot. */
export const ownFigures = (step: StepRecord): Figure[] =>
  step.figures.filter((figure) => step.checks.length === 0 || boundOf(step) !== figure);

/** A comparison names its calibrations too, but the steps that made them have shown them. */
export const calibrationsMade = (step: StepRecord): [name: string, file: string][] =>
  isComparison(step) ? [] : Object.entries(step.calibrations);

const isComparison = ({ calibrations }: StepRecord): boolean => Object.keys(calibrations).length > 1;

const boundOf = (step: StepRecord): Figure | undefined => (isComparison(step) ? step.figures[0] : undefined);

const failed = ({ verdict }: CheckResult): boolean => verdict === 'fail';

/** A check can fail with a margin to spare, such as in an untrusted band. */
const nearness = (result: CheckResult): number => Math.min(result.margin ?? -Infinity, failed(result) ? -0 : Infinity);
