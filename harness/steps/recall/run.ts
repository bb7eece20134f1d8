import { withKit } from '../../calibration/budget/estimate.js';
import type { Action } from '../../roles/actions.js';
import { referenceFor } from '../../store/stored-references.js';
import { announceCalibration, upload } from '../calibrate/run.js';
import { adoptBudget, isStatistical } from '../common/budgets.js';
import type { StepContext } from '../common/context.js';
import { isOuter } from '../common/observing.js';
import type { RecallStep } from './plan.js';
import type { Recalled } from './stored.js';

export function recallActions(step: RecallStep): Action[] {
  return step.upload ? [{ kind: 'upload' }] : [];
}

export async function runRecall(step: RecallStep, context: StepContext): Promise<void> {
  const { name } = step;
  const { calibration, residuals, budget, madeAt } = referenceFor<Recalled>(context.stored, step)!;
  context.state.calibrations.set(name, {
    calibration,
    residuals,
    outer: isOuter(context.plan, name),
    verified: new Map(),
  });
  announceCalibration(context, name, calibration);
  context.emit({ type: 'remembered', madeAt, residuals, budget });
  context.emit({ type: 'note', note: { level: 'info', text: `${name} was made and verified at ${madeAt}.` } });
  if (budget && isStatistical(context.plan)) adoptBudget(context, name, withKit(budget, step.kit));
  if (step.upload) await upload(step, context, calibration);
}
