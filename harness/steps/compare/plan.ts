import type { Check } from '../../checks/check.js';
import { describeGrid, sameGrid } from '../../rf/grid.js';
import { planBound } from '../../sequence/parts/bound.js';
import { bandKeys, limitSchema } from '../../sequence/parts/checks.js';
import type { Step } from '../../sequence/plan.js';
import type { FieldOf } from '../../sequence/yaml/field.js';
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
  const pair = each(field.items(), (item) => context.calibration(item));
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
  return pair;
}
