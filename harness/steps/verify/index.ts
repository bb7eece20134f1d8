import { stepType } from '../step-type.js';
import { planVerify, verifySchema } from './plan.js';
import { runVerify, verifyActions } from './run.js';

export const verify = stepType({
  key: 'verify',
  sections: ['setup', 'fixture'],
  schema: verifySchema,
  judges: () => true,
  plan: planVerify,
  uses: ({ calibration, overlay }) => [calibration, ...overlay],
  kits: ({ kit }) => [kit],
  standards: ({ standards }) => standards,
  verifies: ({ calibration }) => [calibration],
  // A retest with other standards, or with fewer repeats, is another test.
  conditions: ({ ofFixture, standards, repeat = 1 }) => ofFixture && [standards.map(String).sort(), repeat],
  proves: 'calibration',
  isVerification: true,
  actions: verifyActions,
  run: runVerify,
});
