import type { CalibrationStep } from '../../sequence/plan.js';
import type { FieldOf } from '../../sequence/yaml/field.js';
import { all } from '../../sequence/yaml/reading.js';
import { choice, count, keys, POSITIVE, quantity } from '../../sequence/yaml/values.js';
import { calibrateSchema, planCalibrate } from '../calibrate/plan.js';
import type { PlanningContext } from '../common/planning.js';
import type { Planned } from '../step-type.js';

/** The stored calibration that was made as this step describes. */
export interface RecallStep extends CalibrationStep {
  readonly type: 'recall';
  /** In seconds. */
  readonly maxAge: number;
  readonly maxInsertions: number;
  readonly otherwise?: 'calibrate';
}

export const recallSchema = keys("Reuses the bench's last verified calibration that was made with these keys.", {
  ...calibrateSchema.shape,
  max_age: quantity('s', 'How long after it was made the calibration expires, such as 12 h.', POSITIVE),
  max_insertions: count('After how many units in the fixture it expires.'),
  otherwise: choice(
    'a fallback',
    ['calibrate'],
    'Calibrate when nothing stored will serve. Default: refuse the run.',
  ).optional(),
});

export function planRecall(field: FieldOf<typeof recallSchema>, context: PlanningContext): Planned<RecallStep> {
  const { made, ...limits } = all({
    made: () => planCalibrate(field, context),
    maxAge: () => field.get('max_age').value,
    maxInsertions: () => field.get('max_insertions').value,
    otherwise: () => field.get('otherwise').value,
  });
  // One that may be made afresh has only what this sequence verifies.
  if (!limits.otherwise) context.noteStored(made.name);
  return { ...made, ...limits, type: 'recall' };
}
