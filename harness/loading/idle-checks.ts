// Checks that read back what the sequence itself has set.
import type { BiasPoint } from '../bench/device.js';
import type { Check } from '../checks/check.js';
import type { Plan, Step } from '../sequence/plan.js';
import type { Reading } from '../sequence/yaml/reading.js';
import { stepTypeOf } from '../steps/index.js';

/** A supply or a plate holds its setting whatever the part is like, so such checks alone test only the bench. */
export function warnIfOnlyReadBack(plan: Plan, reading: Reading): void {
  const dryRun = { plan, serial: '', kept: new Set<string>() };
  const checks = plan.unit.flatMap((step) => {
    const actions = stepTypeOf(step).actions(step, dryRun);
    const points = actions.flatMap((action) => (action.kind === 'bias' ? [action.point] : []));
    return actions.flatMap((action) => (action.kind === 'check' ? [isReadBack(action.check, step, points)] : []));
  });
  if (checks.length === 0 || checks.includes(false)) return;
  reading.warn({
    at: plan.unitAt,
    cause: 'Every check under "unit" reads back a value that the sequence sets, so a bad part would pass them all.',
    remedy: 'Check what the part decides, such as id or ig at a set vgs, or vgs at a set idq.',
  });
}

function isReadBack({ of, bias }: Check, { settings = [] }: Step, points: readonly BiasPoint[]): boolean {
  const chosen = points.filter(({ name }) => (bias ?? name) === name);
  // A forced current is not reached by a part that holds off, and one that is not trimmed may drift.
  const isSet = (point: BiasPoint): boolean =>
    (of === 'vgs' && point.kind !== 'idq') ||
    (of === 'vds' && point.kind !== 'id') ||
    (of === 'id' && point.kind === 'idq' && point.trim !== false);
  return settings.some((setting) => setting.of === of) || (chosen.length > 0 && chosen.every(isSet));
}
