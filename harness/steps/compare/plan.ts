import { settingKeys } from '../../bench/auxiliary.js';
import { findMethod, usesSwitchTerms } from '../../calibration/catalogue.js';
import type { Check } from '../../checks/check.js';
import { connectionKey, standardsIn } from '../../kit/connection.js';
import { settingsOf } from '../../records/recording.js';
import { describeGrid, sameGrid } from '../../rf/grid.js';
import { planBound } from '../../sequence/parts/bound.js';
import { bandKeys, limitSchema } from '../../sequence/parts/checks.js';
import type { CalibrationStep, Step } from '../../sequence/plan.js';
import type { Field, FieldOf } from '../../sequence/yaml/field.js';
import { attempt, each, needed } from '../../sequence/yaml/reading.js';
import { keys, list, text } from '../../sequence/yaml/values.js';
import { requireSamePorts } from '../common/corrected.js';
import type { PlannedCalibration, PlanningContext } from '../common/planning.js';
import { headingKeys, type Planned } from '../step-type.js';

export interface CompareStep extends Step {
  readonly type: 'compare';
  readonly calibrations: readonly [string, string];
  /** A check of the derived quantity `bound`. */
  readonly check: Check;
}

export const compareSchema = keys('Bounds how far two calibrations can differ on any passive device.', {
  ...headingKeys,
  calibrations: list('The names of the two calibrations.', text("A calibration's name.")),
  max: limitSchema('The largest difference in any S-parameter that passes, as a linear value such as 0.08.'),
  ...bandKeys,
});

export function planCompare(field: FieldOf<typeof compareSchema>, context: PlanningContext): Planned<CompareStep> {
  const pair = attempt(() => planPair(field, context));
  const check = planBound('bound', field, field, () => needed(pair)[0].sweep.frequencies);
  const [first, second] = needed(pair).map(({ name }) => name);
  return { type: 'compare', name: `Compare ${first} and ${second}`, calibrations: [first, second], check };
}

function planPair(step: FieldOf<typeof compareSchema>, context: PlanningContext): PlannedCalibration[] {
  const field = step.get('calibrations');
  const pair = each(field.items(), (item) => context.ownCalibration(item));
  const [first, second] = pair;
  if (pair.length !== 2) field.refuse('A comparison takes two calibrations.', 'Name exactly two, such as [trl, lrrm].');
  if (first === second) {
    field.refuse(`${first.name} is compared with itself, which could never fail.`, 'Name two different calibrations.');
  }
  requireSamePorts(field, first, second);
  if (!sameGrid(first.sweep.frequencies, second.sweep.frequencies)) {
    const grids = pair.map(({ name, sweep }) => `${name} has ${describeGrid(sweep.frequencies)}`);
    field.refuse(`The frequencies differ: ${grids.join(', but ')}.`, 'Give both the same sweep.');
  }
  requireIndependent(field, first, second, context);
  return pair;
}

function requireIndependent(
  field: Field<unknown>,
  first: PlannedCalibration,
  second: PlannedCalibration,
  context: PlanningContext,
): void {
  const [a, b] = [context.origin(first), context.origin(second)];
  const both = `${first.name} and ${second.name}`;
  if (a.isRecalled === b.isRecalled && recipeOf(a.step, context) === recipeOf(b.step, context)) {
    field.refuse(
      `${both} are solved in the same way from the same sweeps, so the comparison could never fail.`,
      'Give one of them another method or other standards. To see how well connections repeat, use a verify step.',
    );
  }
  if (!a.isRecalled || !b.isRecalled) return;
  field.warn(`${both} are both recalled, so this shows nothing of the bench today.`, 'Calibrate one of them afresh.');
}

/** All that decides a calibration's terms. Calibrations share the sweep of a standard, so equal recipes give equal terms. */
function recipeOf(step: CalibrationStep, context: PlanningContext): string {
  const { kit, standards, method, firstTier } = step;
  const used = standardsIn(standards.flat()).toSorted();
  const parts = [
    findMethod(method).name,
    { ...kit, standards: used.map((name) => kit.standards.get(name)) },
    standards.map(connectionKey).toSorted(),
    settingsOf(step.sweep),
    settingKeys(step.settings),
    usesSwitchTerms(method) && step.switchTerms,
    [step.options, step.plane],
    firstTier && recipeOf(context.origin({ ...step, name: firstTier }).step, context),
  ];
  return JSON.stringify(parts, (key, value: unknown) => (key === 'at' ? undefined : value));
}
