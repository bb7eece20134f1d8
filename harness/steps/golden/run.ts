import type { Action } from '../../roles/actions.js';
import { referenceFor } from '../../store/stored-references.js';
import type { StepContext } from '../common/context.js';
import { measureDevice, measurementActions } from '../measure/run.js';
import type { DryRun } from '../step-type.js';
import type { GoldenStep } from './plan.js';
import type { GoldenReference } from './references.js';

/** A measurement of one known unit, with its stored sweeps as the definition. */
export function goldenActions(step: GoldenStep, { plan }: DryRun): Action[] {
  return measurementActions(step, plan, step.serial);
}

export async function runGolden(step: GoldenStep, context: StepContext): Promise<void> {
  const reference = referenceFor<GoldenReference>(context.stored, step);
  context.emit({ type: 'remembered', madeAt: reference?.madeAt ?? new Date().toISOString() });
  const text = reference
    ? `The reference is from ${reference.madeAt}.`
    : 'These sweeps become the reference if the run passes.';
  context.emit({ type: 'note', note: { level: 'info', text } });
  await measureDevice(step, context, {
    serial: step.serial,
    definitionOf: (point, measured) => reference?.sweeps[point] ?? measured,
  });
}
