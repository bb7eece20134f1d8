import type { RecallStep } from '../../sequence/plan.js';
import { recollect } from '../stored-references.js';
import { isOuter } from '../observing.js';
import type { StepType } from '../step-type.js';
import { announceCalibration, upload } from './calibrate.js';

export const recall: StepType<RecallStep> = {
  actions: (step) => (step.upload ? [{ kind: 'upload' }] : []),
  uses: () => [],
  makes: ({ name }) => [name],

  async run(step, context) {
    const { name } = step;
    const { calibration, residuals, madeAt } = recollect(context.stored.calibrations, name)!;
    context.state.calibrations.set(name, {
      calibration,
      residuals,
      outer: isOuter(context.plan, name),
      verified: new Map(),
    });
    announceCalibration(context, name, calibration);
    context.emit({ type: 'remembered', madeAt, residuals });
    context.emit({ type: 'note', note: { level: 'info', text: `${name} was made and verified at ${madeAt}.` } });
    if (step.upload) await upload(step, context, calibration);
  },
};
