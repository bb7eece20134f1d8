import { stepType } from '../step-type.js';
import { compareSchema, planCompare } from './plan.js';
import { compareActions, runCompare } from './run.js';

export const compare = stepType({
  key: 'compare',
  sections: ['setup', 'fixture'],
  schema: compareSchema,
  judges: () => true,
  plan: planCompare,
  uses: (step) => step.calibrations,
  verifies: ({ calibrations }) => calibrations,
  ignoresSettings: true,
  actions: compareActions,
  run: runCompare,
});
