import type { Action } from '../../roles/actions.js';
import type { Step } from '../../sequence/plan.js';
import { applySetting } from '../common/auxiliary.js';
import type { StepContext } from '../common/context.js';
import { ensureConnected, unitTarget } from '../common/measuring.js';
import type { DryRun } from '../step-type.js';
import type { SetStep } from './plan.js';

export function setActions(step: SetStep, { plan, serial }: DryRun): Action[] {
  const { setting } = step;
  if (!plan.unit.includes(step)) return [{ kind: 'set', setting }];
  const isUnset = ({ settings }: Step): boolean => settings?.every(({ of }) => of !== setting.of) ?? false;
  return [
    { kind: 'connect', target: unitTarget(plan, serial) },
    { kind: 'set', setting, undoneForNextUnit: plan.unit.some(isUnset) },
  ];
}

export async function runSet({ setting }: SetStep, context: StepContext): Promise<void> {
  // The unit goes in first, so that it is the unit that soaks.
  if (context.unit) await ensureConnected(context, unitTarget(context.plan, context.unit.serial));
  await applySetting(context, setting);
}
