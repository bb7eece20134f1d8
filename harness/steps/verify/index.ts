import { stepType } from '../step-type.js';
import { planVerify, verifySchema } from './plan.js';
import { runVerify, verifyActions } from './run.js';

export const verify = stepType({
  key: 'verify',
  sections: ['setup'],
  schema: verifySchema,
  judges: () => true,
  plan: planVerify,
  uses: ({ calibration, overlay }) => [calibration, ...overlay],
  kits: ({ kit }) => [kit],
  standards: ({ standards }) => standards,
  verifies: ({ calibration }) => [calibration],
  proves: 'calibration',
  isVerification: true,
  actions: verifyActions,
  run: runVerify,
});
