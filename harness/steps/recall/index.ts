import { stepType } from '../step-type.js';
import { planRecall, recallSchema } from './plan.js';
import { recallActions, runRecall } from './run.js';
import { storedCalibration } from './stored.js';

export const recall = stepType({
  key: 'recall',
  sections: ['setup'],
  schema: recallSchema,
  judges: () => false,
  plan: planRecall,
  uses: ({ otherwise, firstTier }) => (otherwise && firstTier !== undefined ? [firstTier] : []),
  makes: ({ name }) => [name],
  title: ({ name }) => `recall ${name}`,
  kits: ({ kit }) => [kit],
  standards: ({ otherwise, standards }) => (otherwise ? standards : []),
  restoredOnResume: true,
  stored: storedCalibration,
  actions: recallActions,
  run: runRecall,
});
