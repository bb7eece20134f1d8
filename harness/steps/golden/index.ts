import { calibrationsUsed } from '../measure/run.js';
import { stepType } from '../step-type.js';
import { goldenSchema, planGolden, type GoldenStep } from './plan.js';
import { goldenActions, runGolden } from './run.js';
import { storedSweeps } from './stored.js';

export const golden = stepType<GoldenStep, typeof goldenSchema>({
  key: 'golden',
  sections: ['setup'],
  schema: goldenSchema,
  judges: () => true,
  plan: planGolden,
  uses: calibrationsUsed,
  verifies: ({ rf }) => [rf.calibration],
  proves: 'bench',
  stored: storedSweeps,
  actions: goldenActions,
  run: runGolden,
});
