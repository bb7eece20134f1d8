import { withKit } from '../../calibration/budget/estimate.js';
import type { Action } from '../../roles/actions.js';
import { referenceFor } from '../../store/stored-references.js';
import type { CalibrateStep } from '../calibrate/plan.js';
import { announceCalibration, calibrateActions, runCalibrate, upload } from '../calibrate/run.js';
import { adoptBudget, isStatistical } from '../common/budgets.js';
import type { StepContext } from '../common/context.js';
import { isOuter } from '../common/observing.js';
import type { DryRun } from '../step-type.js';
import type { RecallStep } from './plan.js';
import type { Recalled } from './stored.js';

const asCalibration = (step: RecallStep): CalibrateStep => ({ ...step, type: 'calibrate' });

export function recallActions(step: RecallStep, dryRun: DryRun): Action[] {
  // The sweeps may not be taken, so no later step can count on them.
  const calibrating =
    step.otherwise && calibrateActions(asCalibration(step), { ...dryRun, kept: new Set(dryRun.kept) });
  if (calibrating) return calibrating.map((action) => ({ ...action, unlessStopped: true }));
  return step.upload ? [{ kind: 'upload' }] : [];
}

export async function runRecall(step: RecallStep, context: StepContext): Promise<void> {
  const { name } = step;
  const recalled = referenceFor<Recalled>(context.stored, step);
  if (!recalled) {
    context.emit({
      type: 'note',
      note: { level: 'info', text: `Nothing stored serves as ${name}, so it is calibrated.` },
    });
    return runCalibrate(asCalibration(step), context);
  }
  const { calibration, residuals, budget, madeAt, caveat } = recalled;
  if (caveat)
    context.emit({ type: 'note', note: { level: 'warning', text: `The stored calibration "${name}" ${caveat}.` } });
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
