import { stepType } from '../step-type.js';
import { ivSweepSchema, planIvSweep } from './plan.js';
import { ivSweepActions, runIvSweep } from './run.js';

export const ivSweep = stepType({
  key: 'iv_sweep',
  sections: ['unit'],
  schema: ivSweepSchema,
  judges: (field) => field.get('checks').given,
  plan: planIvSweep,
  uses: () => [],
  actions: ivSweepActions,
  run: runIvSweep,
});
