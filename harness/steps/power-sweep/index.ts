import { stepType } from '../step-type.js';
import { planPowerSweep, powerSweepSchema } from './plan.js';
import { powerSweepActions, runPowerSweep } from './run.js';

export const powerSweep = stepType({
  key: 'power_sweep',
  sections: ['unit'],
  schema: powerSweepSchema,
  judges: (field) => field.get('checks').given,
  plan: planPowerSweep,
  uses: ({ calibration }) => [calibration],
  conditions: ({ stopAt }) => stopAt,
  actions: powerSweepActions,
  run: runPowerSweep,
});
