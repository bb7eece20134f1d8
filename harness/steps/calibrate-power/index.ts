import { stepType } from '../step-type.js';
import { calibratePowerSchema, planCalibratePower } from './plan.js';
import { calibratePowerActions, runCalibratePower } from './run.js';

export const calibratePower = stepType({
  key: 'calibrate_power',
  sections: ['setup'],
  schema: calibratePowerSchema,
  judges: () => false,
  plan: planCalibratePower,
  uses: ({ calibration, outer }) => [calibration, outer],
  makes: ({ name }) => [name],
  title: ({ name }) => `calibrate_power ${name}`,
  conditions: ({ meter, reference, harmonics }) => [meter, reference ?? null, harmonics],
  restoredOnResume: true,
  actions: calibratePowerActions,
  run: runCalibratePower,
});
