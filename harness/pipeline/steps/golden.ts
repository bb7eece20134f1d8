import type { GoldenStep } from '../../sequence/plan.js';
import { recollect } from '../stored-references.js';
import type { StepType } from '../step-type.js';
import { calibrationsOf, measureDevice, measurementActions } from './measure.js';

/** A measurement of one known unit, with its stored sweeps as the definition. */
export const golden: StepType<GoldenStep> = {
  uses: calibrationsOf,
  actions: (step, { plan }) => measurementActions(step, plan, step.serial),

  async run(step, context) {
    const reference = recollect(context.stored.references, step.name);
    context.emit({ type: 'remembered', madeAt: reference?.madeAt ?? new Date().toISOString() });
    const text = reference
      ? `The reference is from ${reference.madeAt}.`
      : 'These sweeps become the reference if the run passes.';
    context.emit({ type: 'note', note: { level: 'info', text } });
    await measureDevice(step, context, {
      serial: step.serial,
      definitionOf: (point, measured) => reference?.sweeps[point] ?? measured,
    });
  },
};
