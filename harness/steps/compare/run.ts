import { compareCalibrations } from '../../calibration/quality/compare.js';
import type { Action } from '../../roles/actions.js';
import { boundFigure, trustedSeries } from '../common/bound-figure.js';
import { knownCalibration, type StepContext } from '../common/context.js';
import { explainFailure } from '../common/diagnosing.js';
import { judgeAll } from '../common/judging.js';
import type { CompareStep } from './plan.js';

const subjectOf = (step: CompareStep): string => step.calibrations.join(' vs ');

export function compareActions(step: CompareStep): Action[] {
  return [{ kind: 'check', check: step.check, subject: subjectOf(step) }];
}

export function runCompare(step: CompareStep, context: StepContext): void {
  const known = step.calibrations.map((name) => knownCalibration(context, name));
  const comparison = compareCalibrations(known[0].calibration, known[1].calibration);
  const { frequencies, bound, trusted } = comparison;
  const subject = subjectOf(step);
  step.calibrations.forEach((name, index) =>
    context.emit({ type: 'calibration', name, calibration: known[index].calibration }),
  );
  const series = [trustedSeries('bound', comparison, bound)];
  context.emit({
    type: 'figure',
    figure: boundFigure(`${subject}: bound for any passive device`, series, step.check),
  });

  const observation = { trusted, derived: { bound: { frequencies, values: bound } } };
  if (!judgeAll(context, { step: step.name, subject }, [step.check], [observation])) explainFailure(context, known);
}
