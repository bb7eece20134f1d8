import type { Check } from '../checks/check.js';
import { findQuantity } from '../checks/quantities.js';
import type { Action } from '../roles/actions.js';
import type { Plan } from '../sequence/plan.js';
import type { Reading } from '../sequence/yaml/reading.js';
import { stepTypeOf } from '../steps/index.js';

/** What an empty socket has none of, so that only a limit from below fails it. */
const NONE_WHEN_EMPTY = /^(id|ig|dissipation|S(\d)(?!\2)\d\.(db|mag))$/;
/** What the supplies read the same with or without a part. */
const UNAFFECTED = /^(vgs|vds)$/;
const REFLECTION = /^S(\d)\1\.(db|mag)$/;

/** Warns of a biased test that passes with nothing in the socket, as a screen with only upper limits does. */
export function warnIfEmptySocketPasses(plan: Plan, reading: Reading): void {
  if (plan.unitType === 'fixture') return;
  const dryRun = { plan, serial: '', kept: new Set<string>() };
  const steps = plan.unit.map((step) => stepTypeOf(step).actions(step, dryRun));
  if (!steps.flat().some(({ kind }) => kind === 'bias') || steps.some(needsPart)) return;
  reading.warn({
    at: plan.unitAt,
    cause: 'An empty socket would pass: no step under "unit" needs a device to be there.',
    remedy: 'Add a bias point with "idq", such as the threshold test, or a check with a "min" on id or S21.db.',
  });
}

function needsPart(actions: readonly Action[]): boolean {
  const points = actions.flatMap((action) => (action.kind === 'bias' ? action.point : []));
  const forces = points.some(({ kind }) => kind === 'id');
  const checks = actions.flatMap((action) => (action.kind === 'check' ? action.check : []));
  return points.some(({ kind }) => kind === 'idq') || checks.some((check) => failsWhenEmpty(check, forces));
}

function failsWhenEmpty({ of, min, max }: Check, forcesCurrent: boolean): boolean {
  const isAbove = (limit: Check['min'], value: number): boolean =>
    typeof limit === 'object' || (limit ?? -Infinity) > value;
  if (of === 'ig.signed') return isAbove(min, 0) || (typeof max === 'number' && max < 0);
  if (NONE_WHEN_EMPTY.test(of)) return isAbove(min, of.endsWith('.db') ? -Infinity : 0);
  if (UNAFFECTED.test(of) || findQuantity(of)?.needs === 'values')
    return of === 'vds' && forcesCurrent && max !== undefined;
  // An open socket reflects everything.
  if (REFLECTION.test(of)) return typeof max === 'object' || (max ?? Infinity) < (of.endsWith('.db') ? 0 : 1);
  return true;
}
