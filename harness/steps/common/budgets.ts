// Keeps each calibration's statistical budget up to date, in a sequence that asks for one.
import type { UncertaintyBudget } from '../../calibration/budget/budget.js';
import { budgetAtKitPlane, prepareBudget } from '../../calibration/budget/spread.js';
import type { Calibration } from '../../calibration/calibration.js';
import type { Plan } from '../../sequence/plan.js';
import { knownCalibration, type StepContext } from './context.js';

export const isStatistical = ({ uncertainty }: Plan): boolean => uncertainty === 'statistical';

/** Gives a calibration its budget, and tells the operator what that rests on. */
export function adoptBudget(context: StepContext, name: string, budget: UncertaintyBudget): void {
  knownCalibration(context, name).budget = prepareBudget(budget);
  // Before its verification a calibration seldom has a budget, and that is no cause for a warning.
  const text = budget.missing ? `It has no statistical uncertainty so far: ${budget.missing}.` : budget.notes.join(' ');
  context.emit({ type: 'note', note: { level: 'info', text: `${name}: ${text}` } });
}

/** The budget for a sweep that `applied` corrected, which may be the named calibration without its move of the plane. */
export function budgetFor(context: StepContext, name: string, applied: Calibration): UncertaintyBudget | undefined {
  const { budget } = knownCalibration(context, name);
  return budget && !applied.moved ? budgetAtKitPlane(budget) : budget;
}
