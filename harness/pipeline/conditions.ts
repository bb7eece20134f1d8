import { calibrationSettingsOf, kitCondition, type CalibrationSettings } from '../conditions/calibration.js';
import type { Conditions } from '../conditions/condition.js';
import { stepConditions, type StepFacts } from '../conditions/table.js';
import type { PlannedRecord } from '../records/record.js';
import { calibrationSteps, planFor, type Plan, type Step } from '../sequence/plan.js';
import { isStatistical } from '../steps/common/budgets.js';
import { stepTypeOf } from '../steps/index.js';
import { plannedSteps } from './planned-steps.js';

const KNOWN = new WeakMap<Plan, Map<string, Conditions>>();

/** The conditions of each step's results, as far as the plan decides them, by the step's name. */
export function conditionsOfSteps(plan: Plan): Map<string, Conditions> {
  let found = KNOWN.get(plan);
  if (found) return found;
  found = new Map();
  const proofs: StepFacts['proofs'][number][] = [];
  for (const [section, serial] of [
    [plan.setup, undefined],
    [plan.unit, 'the unit'],
  ] as const) {
    const before: StepFacts[] = [];
    for (const { step, actions } of plannedSteps(plan, serial)) {
      const checks = actions.flatMap((action) => (action.kind === 'check' ? action.check : []));
      const own = ownConditions(step, plan);
      // A guard band is another limit under another kind of uncertainty.
      const isGuarded = isStatistical(plan) && checks.some(({ guardBand }) => guardBand);
      const more = isGuarded ? [own ?? null, 'statistical'] : own;
      const facts = {
        step,
        points: actions.flatMap((action) => (action.kind === 'bias' ? action.point : [])),
        sweeps: actions.flatMap((action) => (action.kind === 'sweep' ? action.sweep : [])),
        drives: actions.flatMap((action) => (action.kind === 'waves' ? action.drive : [])),
        checks,
        more,
        calibrations: calibrationsBehind(step, plan),
        kits: section === plan.unit ? stepTypeOf(step).kits?.(step).map(kitCondition) : undefined,
        proofs: section === plan.unit ? proofs : [],
        earlier: section === plan.unit ? [...before] : [],
      };
      before.push(facts);
      if (section === plan.setup && stepTypeOf(step).proves) {
        const standards = stepTypeOf(step).standards?.(step).map(String) ?? [];
        proofs.push({ name: step.name, standards, checks });
      }
      found.set(step.name, stepConditions(facts));
    }
  }
  KNOWN.set(plan, found);
  return found;
}

/** What its type declares, with that of the setup steps whose results it uses, such as a power calibration. */
function ownConditions(step: Step, { setup }: Plan): unknown {
  const used = setup.filter((each) => each !== step && stepTypeOf(step).uses(step).includes(each.name));
  const declared = [step, ...used]
    .map((each) => stepTypeOf(each).conditions?.(each))
    .filter((own) => own !== undefined);
  return declared.length > 1 ? declared : declared.at(0);
}

/** Each tier counts. */
function calibrationsBehind(step: Step, plan: Plan): CalibrationSettings[] {
  const names = new Set([step.name, ...stepTypeOf(step).uses(step)]);
  for (const earlier of [...plan.setup, ...plan.unit].toReversed()) {
    if (names.has(earlier.name)) for (const name of stepTypeOf(earlier).uses(earlier)) names.add(name);
  }
  return calibrationSteps(plan)
    .filter(({ name }) => names.has(name))
    .map(calibrationSettingsOf);
}

/** For the run's header. */
export function describeSteps(plan: Plan): PlannedRecord[] {
  const conditions = conditionsOfSteps(plan);
  const fixtures = [...(plan.ownKits?.fixtures ?? [])].flatMap(([serial, { steps }]) =>
    steps ? { serial, own: conditionsOfSteps(planFor(plan, serial)) } : [],
  );
  const ownKitsOf = ({ name }: Step): PlannedRecord['ownKits'] =>
    Object.fromEntries(fixtures.map(({ serial, own }) => [serial, own.get(name)!.kit!]));
  return [...plan.setup, ...plan.unit].map((step) => ({
    name: step.name,
    type: step.type,
    kind: plan.setup.includes(step) ? 'setup' : 'unit',
    // What fails in a fixture speaks against that fixture alone.
    proves: plan.setup.includes(step) ? stepTypeOf(step).proves : undefined,
    conditions: conditions.get(step.name)!,
    ...(plan.ownKits && plan.unit.includes(step) && { ownKits: ownKitsOf(step) }),
  }));
}
