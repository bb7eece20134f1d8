import { stepType } from '../step-type.js';
import { calibrateSchema, planCalibrate } from './plan.js';
import { calibrateActions, runCalibrate } from './run.js';

export const calibrate = stepType({
  key: 'calibrate',
  sections: ['setup', 'fixture'],
  schema: calibrateSchema,
  judges: (field) => field.get('checks').given,
  plan: planCalibrate,
  uses: ({ firstTier }) => (firstTier === undefined ? [] : [firstTier]),
  makes: ({ name }) => [name],
  title: ({ name }) => `calibrate ${name}`,
  kits: ({ kit }) => [kit],
  standards: ({ standards }) => standards,
  restoredOnResume: true,
  actions: calibrateActions,
  run: runCalibrate,
});
