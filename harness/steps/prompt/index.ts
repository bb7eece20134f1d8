import { stepType } from '../step-type.js';
import { planPrompt, promptSchema } from './plan.js';
import { promptActions, runPrompt } from './run.js';

export const prompt = stepType({
  key: 'prompt',
  sections: ['setup', 'unit', 'fixture'],
  schema: promptSchema,
  judges: () => false,
  plan: planPrompt,
  uses: () => [],
  ignoresSettings: true,
  actions: promptActions,
  run: runPrompt,
});
