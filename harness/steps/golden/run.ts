import { formatValue } from '../../base/format.js';
import type { Observation } from '../../checks/check.js';
import { judge } from '../../checks/judge.js';
import { quantityOf } from '../../checks/quantities.js';
import type { StepEvent } from '../../records/events.js';
import type { Action } from '../../roles/actions.js';
import { referenceFor } from '../../store/stored-references.js';
import type { StepContext } from '../common/context.js';
import { report } from '../common/judging.js';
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
  if (!reference || reference.isReplaced) return setReference(step, context, reference);
  context.emit({ type: 'remembered', madeAt: reference.madeAt });
  const caveat = reference.caveat ? ` It ${reference.caveat}.` : '';
  context.emit({ type: 'note', note: { level: 'info', text: `The reference is from ${reference.madeAt}.${caveat}` } });
  await measureDevice(step, context, { serial: step.serial, definitionOf: (point) => reference.sweeps[point] });
}

/** A unit cannot fail against itself, so only the checks that need no reference are judged. */
async function setReference(step: GoldenStep, context: StepContext, last?: GoldenReference): Promise<void> {
  const comparing = step.checks.filter((check) => quantityOf(check)?.needs === 'definition');
  const checks = step.checks.filter((check) => !comparing.includes(check));
  const observations: Observation[] = [];
  context.emit({ type: 'remembered', madeAt: new Date().toISOString() });
  const emit = (event: StepEvent): void => {
    if (event.type === 'observed') observations.push(event.observation);
    context.emit(event);
  };
  await measureDevice(
    { ...step, checks },
    { ...context, emit },
    { serial: step.serial, definitionOf: (point, measured) => last?.sweeps[point] ?? measured },
  );

  // Against itself a sweep fails only if it is no measurement, and such a one must not become the reference.
  const themselves = observations.map((each) => ({ ...each, definition: each.network }));
  const unusable = comparing
    .map((check) => judge({ ...check, guardBand: false }, themselves))
    .find(({ reason }) => reason);
  if (unusable) report(context, { step: step.name, subject: step.serial }, unusable);
  const outcomes = comparing.map((check) => judge(check, observations));
  const distances = outcomes.map(({ of, worst, units }) => `${of} ${formatValue(worst, units)}`).join(', ');
  const against = last ? `Against the last, of ${last.madeAt}: ${distances}.` : 'There was none before.';
  context.emit({
    type: 'setting-reference',
    unjudged: comparing,
    text: `These sweeps become the reference if the setup passes. ${against}`,
  });
}
