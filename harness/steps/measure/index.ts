import { stepType } from '../step-type.js';
import { measureSchema, planMeasure, type MeasureStep } from './plan.js';
import { calibrationsUsed, measureActions, runMeasure } from './run.js';

export const measure = stepType<MeasureStep, typeof measureSchema>({
  key: 'measure',
  sections: ['unit', 'fixture'],
  schema: measureSchema,
  judges: (field) => field.get('checks').given,
  plan: planMeasure,
  uses: calibrationsUsed,
  actions: measureActions,
  run: runMeasure,
});
