import { stepType } from '../step-type.js';
import { planSet, setSchema } from './plan.js';
import { runSet, setActions } from './run.js';

export const set = stepType({
  key: 'set',
  sections: ['setup', 'unit', 'fixture'],
  schema: setSchema,
  judges: () => false,
  plan: planSet,
  uses: () => [],
  sets: ({ setting }) => setting,
  ignoresSettings: true,
  actions: setActions,
  run: runSet,
});
