import { stepType } from '../step-type.js';
import { driftSchema, planDrift } from './plan.js';
import { driftActions, runDrift } from './run.js';
import { storedBaseline } from './stored.js';

export const drift = stepType({
  key: 'drift',
  sections: ['setup'],
  schema: driftSchema,
  judges: () => true,
  plan: planDrift,
  uses: ({ calibration }) => [calibration],
  verifies: () => [],
  proves: 'run',
  stored: storedBaseline,
  actions: driftActions,
  run: runDrift,
});
